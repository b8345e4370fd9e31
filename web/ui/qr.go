package ui

import (
	"fmt"
	"image/color"
	"strings"

	"github.com/boombuler/barcode/qr"
)

// quietZone is the white margin that a QR code needs, in modules.
const quietZone = 4

// QR is a QR code as an SVG's view box and path.
type QR struct{ ViewBox, Outline string }

// NewQR returns the code of a text. A quarter of it may be covered in dirt.
func NewQR(text string) (QR, error) {
	code, err := qr.Encode(text, qr.Q, qr.Auto)
	if err != nil {
		return QR{}, err
	}
	size := code.Bounds().Dx()
	var outline strings.Builder
	for y := range size {
		for x := 0; x < size; x++ {
			from := x
			for x < size && code.At(x, y) == color.Black {
				x++
			}
			if x > from {
				fmt.Fprintf(&outline, "M%d %dH%dv1H%[1]dz", from, y, x)
			}
		}
	}
	return QR{fmt.Sprintf("%[1]d %[1]d %[2]d %[2]d", -quietZone, size+2*quietZone), outline.String()}, nil
}
