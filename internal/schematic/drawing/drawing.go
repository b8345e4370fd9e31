// Package drawing reads the backgrounds that users upload: SVG, PNG and JPEG. An SVG is written anew from
// the parts that only draw, so that what is stored holds no script and refers to nothing outside itself.
package drawing

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"image"
	_ "image/jpeg" // registers the format
	_ "image/png"  // registers the format
	"io"
	"net/http"
	"strings"

	"github.com/lzh-scada/lzh/internal/fault"
)

// The limits of a drawing.
const (
	MaxBytes    = 10 << 20
	MaxDepth    = 100
	MaxElements = 200_000 // counted with every <use> unfolded
	MaxPixels   = 40_000_000
)

// SVG is the media type of a drawing that is no picture.
const SVG = "image/svg+xml"

// Info describes a drawing.
type Info struct {
	Type    string   `json:"type" enum:"image/svg+xml,image/png,image/jpeg"`
	Width   float64  `json:"width"`
	Height  float64  `json:"height"`
	Dark    bool     `json:"dark,omitempty" doc:"Its lines and labels are light, so it needs a dark ground"`
	Digest  string   `json:"digest" doc:"Changes with the content"`
	Removed []string `json:"removed,omitempty" doc:"The kinds of script, outside reference and unknown element that were taken out"`
}

// Drawing is a background that is safe to serve.
type Drawing struct {
	Info
	Data []byte
}

// Read tells the format by the content. Its errors are for the user.
func Read(data []byte) (d Drawing, err error) {
	switch format := http.DetectContentType(data); {
	case len(data) > MaxBytes:
		err = ErrTooLarge
	case len(bytes.TrimSpace(data)) == 0:
		err = fault.New(fault.Invalid, "the file is empty")
	case format == "image/png" || format == "image/jpeg":
		d, err = readPicture(data, format)
	case format == "application/x-gzip":
		d, err = readCompressed(data)
	case strings.HasPrefix(format, "image/") || format == "application/pdf" || format == "application/zip":
		err = fault.New(fault.Invalid, "the file is %s; save it as SVG, PNG or JPEG", format)
	default:
		d, err = readSVG(data, 0)
	}
	d.Digest = fmt.Sprintf("%.8x", sha256.Sum256(d.Data))
	return d, err
}

// ErrTooLarge is the error for a drawing past MaxBytes.
var ErrTooLarge = fault.New(fault.TooLarge, "the drawing is larger than the limit of %d MB", MaxBytes>>20)

// readCompressed reads an .svgz file.
func readCompressed(data []byte) (Drawing, error) {
	r, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(r, MaxBytes+1))
	}
	switch {
	case err != nil:
		return Drawing{}, fault.New(fault.Invalid, "the compressed file is damaged: %v", err)
	case len(data) > MaxBytes:
		return Drawing{}, ErrTooLarge
	default:
		return readSVG(data, 0)
	}
}

func readPicture(data []byte, format string) (Drawing, error) {
	size, _, err := image.DecodeConfig(bytes.NewReader(data))
	if err == nil && int64(size.Width)*int64(size.Height) > MaxPixels {
		return Drawing{}, fault.New(fault.TooLarge, "the picture has %d × %d pixels, and the limit is %d million; scale it down", size.Width, size.Height, MaxPixels/1_000_000)
	}
	if err == nil {
		_, _, err = image.Decode(bytes.NewReader(data))
	}
	if err != nil || size.Width == 0 || size.Height == 0 {
		return Drawing{}, fault.New(fault.Invalid, "the picture is damaged or cut short: %v", err)
	}
	return Drawing{Info{Type: format, Width: float64(size.Width), Height: float64(size.Height)}, data}, nil
}
