package centre

import (
	"context"
	"slices"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/site"
)

// AddGateway adds a gateway in YAML or JSON to a site.
func (c *Centre) AddGateway(ctx context.Context, basis Basis, data []byte) (Saved, error) {
	return c.saveGateway(ctx, basis, data, func(draft *site.Document) (int, error) {
		draft.Gateways = append(draft.Gateways, site.Gateway{})
		return len(draft.Gateways) - 1, nil
	})
}

// ReplaceGateway replaces the gateway of a number.
func (c *Centre) ReplaceGateway(ctx context.Context, basis Basis, number int, data []byte) (Saved, error) {
	return c.saveGateway(ctx, basis, data, func(draft *site.Document) (int, error) {
		_, err := Line{Gateway: number}.Protocol(draft)
		return number - 1, err
	})
}

func (c *Centre) saveGateway(ctx context.Context, basis Basis, data []byte, place func(draft *site.Document) (int, error)) (Saved, error) {
	var path string
	saved, err := c.revise(ctx, basis, func(draft *site.Document) error {
		gateway, report := document.Read[site.Gateway](data)
		if err := report.Err(); err != nil {
			return err
		}
		draft.Gateways = slices.Clone(draft.Gateways)
		i, err := place(draft)
		if err == nil {
			draft.Gateways[i], path = *gateway, document.Index("gateways", i)
		}
		return err
	})
	return saved, within(path, err)
}

// RemoveGateway removes the gateway of a number. Those after it move up.
func (c *Centre) RemoveGateway(ctx context.Context, basis Basis, number int) (Saved, error) {
	return c.revise(ctx, basis, func(draft *site.Document) error {
		_, err := Line{Gateway: number}.Protocol(draft)
		if err == nil {
			draft.Gateways = slices.Delete(slices.Clone(draft.Gateways), number-1, number)
		}
		return err
	})
}
