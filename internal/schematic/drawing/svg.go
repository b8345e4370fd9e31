package drawing

import (
	"cmp"
	"encoding/base64"
	"encoding/xml"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/fault"
)

const (
	// maxEmbedding is how deep one SVG may lie in another's data: address.
	maxEmbedding = 2
	maxRemoved   = 20
	outside      = "outside reference"
)

type cleaner struct {
	embedding int
	removed   map[string]bool
}

func readSVG(data []byte, embedding int) (Drawing, error) {
	root, err := parse(data)
	if err != nil {
		return Drawing{}, err
	}
	if root.name.Local != "svg" || cmp.Or(root.name.Space, svgSpace) != svgSpace {
		return Drawing{}, fault.New(fault.Invalid, "the file is not SVG: it begins with <%.40s>; export it as SVG", root.name.Local)
	}
	c := cleaner{embedding, map[string]bool{}}
	c.element(root, &node{name: xml.Name{Space: svgSpace}}, false)
	if err := checkUses(root); err != nil {
		return Drawing{}, err
	}
	info := Info{Type: SVG, Dark: drawnInLightInk(root), Removed: slices.Sorted(maps.Keys(c.removed))}
	info.Width, info.Height = measure(root)
	var out strings.Builder
	root.write(&out, "")
	if out.Len() > MaxBytes {
		return Drawing{}, ErrTooLarge
	}
	return Drawing{info, []byte(out.String())}, nil
}

func (c *cleaner) note(what string) {
	if len(c.removed) < maxRemoved && len(what) <= 40 {
		c.removed[what] = true
	}
}

// element cleans a node and all below it, and reports whether it stays.
func (c *cleaner) element(n, parent *node, inText bool) bool {
	if n.name.Local == "" {
		return true
	}
	if n.name.Space == "" { // as in an SVG that was copied from a web page
		n.name.Space = parent.name.Space
		if parent.name.Local == "foreignObject" {
			n.name.Space = htmlSpace
		}
	}
	if n.name.Local == "a" { // what a link shows is part of the drawing
		switch {
		case n.name.Space == htmlSpace:
			n.name.Local = "span"
		case inText:
			n.name.Local = "tspan"
		default:
			n.name.Local = "g"
		}
	}
	allowed, drawn := allowedElements[n.name.Space]
	if !allowed[n.name.Local] {
		if drawn && n.name.Local != "metadata" {
			c.note(n.name.Local)
		}
		return false
	}
	c.attributes(n)
	if n.name.Local == "style" {
		var sheet strings.Builder
		for _, child := range n.children {
			sheet.WriteString(child.text)
		}
		n.children = []*node{{text: c.css(sheet.String())}}
	}
	n.children = slices.DeleteFunc(n.children, func(child *node) bool {
		return child.name.Local == "" && child.text == "" || !c.element(child, n, inText || n.name.Local == "text")
	})
	return true
}

func (c *cleaner) attributes(n *node) {
	var kept []xml.Attr
	for _, a := range n.attributes {
		if a.Name.Space == "xlink" { // the prefix was not declared
			a.Name.Space = xlinkSpace
		}
		var ok bool
		if a.Value, ok = c.attribute(n, a); ok && !slices.ContainsFunc(kept, func(k xml.Attr) bool { return k.Name == a.Name }) {
			kept = append(kept, a)
		}
	}
	// Browsers take a plain href before xlink's. Leaving only that one lets checkUses see what they do.
	if slices.ContainsFunc(kept, func(a xml.Attr) bool { return a.Name == xml.Name{Local: "href"} }) {
		kept = slices.DeleteFunc(kept, func(a xml.Attr) bool { return a.Name.Space == xlinkSpace })
	}
	n.attributes = kept
}

func (c *cleaner) attribute(n *node, a xml.Attr) (string, bool) {
	switch name, space := a.Name.Local, a.Name.Space; {
	case name == "href" && (space == "" || space == xlinkSpace), name == "src" && space == "":
		return c.reference(a.Value, n.name.Local == "image" || n.name.Local == "feImage" || n.name.Local == "img")
	case space == xmlSpace:
		return a.Value, name == "space" || name == "lang"
	case space != "":
		return "", false
	case name == "requiredExtensions" && a.Value != htmlSpace:
		return "unsupported", true // so that a <switch> still passes it over
	case !allowedAttributes[name]:
		if strings.HasPrefix(strings.ToLower(name), "on") {
			c.note("script")
		}
		return "", false
	case name == "style" || strings.ContainsAny(a.Value, `(\`):
		cleaned := c.css(a.Value)
		return cleaned, cleaned != ""
	default:
		return a.Value, true
	}
}

var (
	fragment     = regexp.MustCompile(`^#[^\s"'()\\%<>]*$`)
	embeddedData = regexp.MustCompile(`^data:(image/(png|jpe?g|gif|webp)|font/[\w-]+|application/(x-)?font-[\w-]+)(;charset=[\w-]+)?;base64,[\w+/=\s]*$`)
)

// reference keeps an address that points into the drawing, or that holds a picture or font itself.
func (c *cleaner) reference(address string, mayEmbed bool) (string, bool) {
	address = strings.TrimSpace(address)
	if fragment.MatchString(address) || mayEmbed && embeddedData.MatchString(address) {
		return address, true
	}
	if rest, ok := strings.CutPrefix(address, "data:"+SVG); ok && mayEmbed && c.embedding < maxEmbedding {
		if inner, err := c.embedded(rest); err == nil {
			for _, what := range inner.Removed {
				c.note(what)
			}
			return "data:" + SVG + ";base64," + base64.StdEncoding.EncodeToString(inner.Data), true
		}
	}
	c.note(outside)
	return "", false
}

// embedded reads what follows the media type in a data: address.
func (c *cleaner) embedded(rest string) (Drawing, error) {
	form, payload, _ := strings.Cut(rest, ",")
	text, err := url.PathUnescape(payload)
	data := []byte(text)
	if err == nil && strings.HasSuffix(form, ";base64") {
		data, err = base64.StdEncoding.DecodeString(strings.Join(strings.Fields(text), ""))
	}
	if err != nil {
		return Drawing{}, err
	}
	return readSVG(data, c.embedding+1)
}
