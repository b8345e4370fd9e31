package drawing

import (
	"encoding/xml"
	"errors"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/lzh-scada/lzh/internal/charset"
	"github.com/lzh-scada/lzh/internal/fault"
)

// node is an element or, without a name, a text.
type node struct {
	name       xml.Name
	attributes []xml.Attr
	children   []*node
	text       string
}

func (n *node) get(name string) string {
	for _, a := range n.attributes {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (n *node) set(name, value string) {
	n.attributes = slices.DeleteFunc(n.attributes, func(a xml.Attr) bool { return a.Name.Local == name })
	n.attributes = append(n.attributes, xml.Attr{Name: xml.Name{Local: name}, Value: value})
}

func (n *node) walk(visit func(*node)) {
	visit(n)
	for _, child := range n.children {
		child.walk(visit)
	}
}

var (
	declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding=["']([\w-]+)`)
	// Illustrator names its namespaces and styles by entities. Only plain ones are read.
	plainEntity = regexp.MustCompile(`<!ENTITY\s+([\w.-]+)\s+(?:"([^"&<%]*)"|'([^'&<%]*)')\s*>`)

	errTooMany = fault.New(fault.TooLarge, "the drawing has more than %d elements; simplify it, or save it as PNG", MaxElements)
)

func decodeText(data []byte) (string, error) {
	if match := declaredEncoding.FindSubmatch(data[:min(len(data), 200)]); match != nil && !utf8.Valid(data) {
		name := strings.ToLower(string(match[1]))
		if declared, err := htmlindex.Get(name); err == nil && !strings.HasPrefix(name, "utf") {
			return declared.NewDecoder().String(string(data))
		}
	}
	return charset.Decode(data)
}

// entitiesOf returns HTML's entities and those that the text declares.
func entitiesOf(text string) (map[string]string, error) {
	declared := plainEntity.FindAllStringSubmatch(text, 1000)
	if declared == nil {
		return xml.HTMLEntity, nil
	}
	entities := maps.Clone(xml.HTMLEntity)
	for _, match := range declared {
		entities[match[1]] = match[2] + match[3]
	}
	unfolded := 0
	for reference := range strings.SplitSeq(text, "&") {
		name, _, _ := strings.Cut(reference, ";")
		if unfolded += len(entities[name]); unfolded > MaxBytes {
			return nil, ErrTooLarge
		}
	}
	return entities, nil
}

// parse returns the root element. Comments, instructions and the document type are left out.
func parse(data []byte) (*node, error) {
	text, err := decodeText(data)
	if err != nil || !strings.HasPrefix(strings.TrimSpace(text), "<") {
		return nil, fault.New(fault.Invalid, "the file is not SVG, PNG or JPEG")
	}
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	if decoder.Entity, err = entitiesOf(text); err != nil {
		return nil, err
	}
	document := &node{}
	open, count := []*node{document}, 0
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil, fault.New(fault.Invalid, "the file has no <svg> element")
		} else if err != nil {
			return nil, fault.New(fault.Invalid, "the SVG is damaged or cut short: %.200s", err)
		}
		parent := open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			if len(open) > MaxDepth {
				return nil, fault.New(fault.Invalid, "the drawing nests more than %d elements deep; ungroup it", MaxDepth)
			}
			if count++; count > MaxElements {
				return nil, errTooMany
			}
			child := &node{name: token.Name, attributes: token.Attr}
			parent.children, open = append(parent.children, child), append(open, child)
		case xml.EndElement:
			if open = open[:len(open)-1]; len(open) == 1 {
				return parent, nil
			}
		case xml.CharData:
			parent.children = append(parent.children, &node{text: string(token)})
		}
	}
}

var (
	textEscapes      = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#13;")
	attributeEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;", "\r", " ", "\n", " ", "\t", " ")
)

// write writes a cleaned node, whose names all come from the lists of what is allowed.
func (n *node) write(out *strings.Builder, outerSpace string) {
	if n.name.Local == "" {
		out.WriteString(textEscapes.Replace(n.text))
		return
	}
	out.WriteString("<" + n.name.Local)
	if n.name.Space != outerSpace {
		out.WriteString(` xmlns="` + n.name.Space + `"`)
	}
	if outerSpace == "" {
		out.WriteString(` xmlns:xlink="` + xlinkSpace + `"`)
	}
	for _, a := range n.attributes {
		out.WriteString(" " + prefixes[a.Name.Space] + a.Name.Local + `="` + attributeEscapes.Replace(a.Value) + `"`)
	}
	if len(n.children) == 0 {
		out.WriteString("/>")
		return
	}
	out.WriteString(">")
	for _, child := range n.children {
		child.write(out, n.name.Space)
	}
	out.WriteString("</" + n.name.Local + ">")
}

// checkUses refuses a drawing that unfolds without end, or into more than a browser can draw.
func checkUses(root *node) error {
	byID, sizes := map[string]*node{}, map[*node]int{}
	root.walk(func(n *node) {
		if id := n.get("id"); id != "" && byID[id] == nil {
			byID[id] = n
		}
	})
	var size func(n *node, depth int) int
	size = func(n *node, depth int) int {
		if known, ok := sizes[n]; ok || n == nil || n.name.Local == "" {
			return known
		}
		if depth > 2*MaxDepth {
			return MaxElements + 1
		}
		total := 1
		if n.name.Local == "use" {
			total += size(byID[strings.TrimPrefix(n.get("href"), "#")], depth+1)
		}
		for i := 0; i < len(n.children) && total <= MaxElements; i++ {
			total += size(n.children[i], depth+1)
		}
		sizes[n] = min(total, MaxElements+1)
		return sizes[n]
	}
	if size(root, 0) > MaxElements {
		return errTooMany
	}
	return nil
}
