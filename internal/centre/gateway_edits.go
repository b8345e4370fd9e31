package centre

import (
	"context"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/site"
)

// editForGateway is the runner.EditFunc of the sites that run here. A gateway has no rights at other sites.
func (c *Centre) editForGateway(siteID, who string, edit func(*site.Document, site.Library) (*site.Document, error)) error {
	return c.editSite(context.Background(), siteID, who, func(old *site.Document) (*site.Document, error) {
		return edit(old, c.library(auth.Principal{}))
	})
}
