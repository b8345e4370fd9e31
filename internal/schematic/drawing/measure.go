package drawing

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// The size of an SVG that states none.
const defaultWidth, defaultHeight = 1000, 700

var (
	pixelsPer = map[string]float64{"": 1, "px": 1, "pt": 96.0 / 72, "pc": 16, "mm": 96 / 25.4, "cm": 96 / 2.54, "in": 96, "em": 16}
	length    = regexp.MustCompile(`^\s*\+?([\d.]+(?:[eE][-+]?\d+)?)([a-z]*)\s*$`)
)

// pixels returns a length, or 0 if it is relative or makes no sense.
func pixels(text string) float64 {
	match := length.FindStringSubmatch(text)
	if match == nil {
		return 0
	}
	number, err := strconv.ParseFloat(match[1], 64)
	if err != nil || number < 1e-6 || number > 1e9 {
		return 0
	}
	return number * pixelsPer[match[2]]
}

// measure returns the drawing's size in pixels. One without a viewBox gets it, or it would not scale.
func measure(root *node) (width, height float64) {
	width, height = pixels(root.get("width")), pixels(root.get("height"))
	var boxWidth, boxHeight float64
	if box := strings.Fields(strings.ReplaceAll(root.get("viewBox"), ",", " ")); len(box) == 4 {
		boxWidth, boxHeight = pixels(box[2]), pixels(box[3])
	}
	switch sized, boxed := width > 0 && height > 0, boxWidth > 0 && boxHeight > 0; {
	case sized && !boxed:
		root.set("viewBox", fmt.Sprintf("0 0 %g %g", width, height))
	case boxed && !sized:
		return boxWidth, boxHeight
	case !sized:
		return defaultWidth, defaultHeight
	}
	return width, height
}

var (
	strokeStyle = regexp.MustCompile(`(?:^|;)\s*stroke\s*:\s*([^;]+)`)
	colourForms = regexp.MustCompile(`^(?:#([\da-f]{2})([\da-f]{2})([\da-f]{2})|#([\da-f])([\da-f])([\da-f])|rgb\((\d+)[, ]+(\d+)[, ]+(\d+)\))$`)
)

// drawnInLightInk reports whether most lines are nearly white, as in a drawing made on a dark screen.
func drawnInLightInk(root *node) bool {
	light, other := 0, 0
	var count func(n *node, inherited string)
	count = func(n *node, inherited string) {
		stroke := cmp.Or(n.get("stroke"), inherited)
		if match := strokeStyle.FindStringSubmatch(n.get("style")); match != nil {
			stroke = match[1]
		}
		for _, child := range n.children {
			count(child, stroke)
		}
		switch stroke = strings.ToLower(strings.TrimSpace(stroke)); {
		case n.name.Local == "" || n.name.Local == "g": // text and groups draw no line of their own
		case nearlyWhite(stroke):
			light++
		case stroke != "" && stroke != "none":
			other++
		}
	}
	count(root, "")
	return light > other
}

func nearlyWhite(colour string) bool {
	match := colourForms.FindStringSubmatch(colour)
	if match == nil {
		return colour == "white"
	}
	for i := 1; i <= 3; i++ {
		level, _ := strconv.ParseInt(match[i]+match[i+3]+match[i+3], 16, 0)
		if decimal := match[i+6]; decimal != "" {
			level, _ = strconv.ParseInt(decimal, 10, 0)
		}
		if level < 0xd0 {
			return false
		}
	}
	return true
}
