package plant

import (
	"testing"

	"github.com/lzh-scada/lzh/internal/schematic"
)

func TestEverySymbolHasADrawing(t *testing.T) {
	for _, symbol := range schematic.Symbols() {
		if !symbol.Frame() && drawings[symbol] == nil {
			t.Errorf("%s has no drawing", symbol)
		}
	}
}
