package plant

import (
	"slices"
	"testing"

	"github.com/lzh-scada/lzh/internal/schematic"
)

func TestEverySymbolHasADrawing(t *testing.T) {
	for _, symbol := range schematic.Symbols() {
		if !symbol.Shape().Sized && drawings[symbol] == nil {
			t.Errorf("%s has no drawing", symbol)
		}
		if !slices.Contains(slices.Concat(paletteOrder...), symbol) {
			t.Errorf("%s is not in the editor's palette", symbol)
		}
	}
}
