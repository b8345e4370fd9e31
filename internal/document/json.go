package document

import (
	"bytes"
	"errors"
	"hash/maphash"
	"io"

	"github.com/go-json-experiment/json/jsontext"
	"go.yaml.in/yaml/v3"
)

// jsonParser builds the tree that the YAML parser would, so that one decoder serves both.
type jsonParser struct {
	text    []byte
	tokens  *jsontext.Decoder
	nodes   *nodeStock
	counted int // the offset up to which line is counted
	line    int

	unquoted []byte
	recent   [256]string // by their hash, so that a key or a value that is repeated is kept once
}

func parseJSON(text []byte, nodes *nodeStock) (*yaml.Node, *Problem) {
	// The decoder reports a key that is written twice, with both lines.
	tokens := jsontext.NewDecoder(bytes.NewBuffer(text), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	p := &jsonParser{text: text, tokens: tokens, nodes: nodes, line: 1}
	root, problem := p.value(1)
	if problem != nil {
		return nil, problem
	}
	if _, err := p.tokens.ReadToken(); !errors.Is(err, io.EOF) {
		return nil, p.invalid(errors.New("more text follows its end"))
	}
	return root, nil
}

func (p *jsonParser) value(depth int) (*yaml.Node, *Problem) {
	if depth > MaxDepth {
		return nil, tooDeep(p.currentLine())
	}
	node := p.nodes.take()
	switch p.tokens.PeekKind() {
	case '{':
		node.Kind = yaml.MappingNode
		return node, p.children(node, '}', depth)
	case '[':
		node.Kind = yaml.SequenceNode
		return node, p.children(node, ']', depth)
	}
	written, err := p.tokens.ReadValue()
	if err != nil {
		return nil, p.invalid(err)
	}
	node.Kind, node.Line = yaml.ScalarNode, p.currentLine()
	switch written.Kind() {
	case '"':
		p.unquoted, _ = jsontext.AppendUnquote(p.unquoted[:0], written) // half a surrogate pair becomes U+FFFD
		node.Tag, node.Value = "!!str", p.intern(p.unquoted)
	case '0':
		node.Tag, node.Value = "!!float", p.intern(written)
	case 't', 'f':
		node.Tag, node.Value = "!!bool", p.intern(written)
	default:
		node.Tag = "!!null"
	}
	return node, nil
}

func (p *jsonParser) children(parent *yaml.Node, end jsontext.Kind, depth int) *Problem {
	if _, err := p.tokens.ReadToken(); err != nil {
		return p.invalid(err)
	}
	parent.Line = p.currentLine()
	for p.tokens.PeekKind() != end {
		child, problem := p.value(depth + 1)
		if problem != nil {
			return problem
		}
		parent.Content = append(parent.Content, child)
	}
	if _, err := p.tokens.ReadToken(); err != nil {
		return p.invalid(err)
	}
	return nil
}

var internSeed = maphash.MakeSeed()

func (p *jsonParser) intern(text []byte) string {
	known := &p.recent[maphash.Bytes(internSeed, text)%uint64(len(p.recent))]
	if *known != string(text) {
		*known = string(text)
	}
	return *known
}

func (p *jsonParser) currentLine() int { return p.lineAt(p.tokens.InputOffset()) }

func (p *jsonParser) lineAt(offset int64) int {
	if end := min(int(offset), len(p.text)); end > p.counted {
		p.line += bytes.Count(p.text[p.counted:end], []byte{'\n'})
		p.counted = end
	}
	return p.line
}

func (p *jsonParser) invalid(err error) *Problem {
	line := p.currentLine()
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("it ends too early")
	} else if ok {
		line, err = p.lineAt(syntax.ByteOffset), syntax.Err
	}
	return &Problem{Line: line, Message: "this is not valid JSON: " + err.Error(), Fix: "check the commas, quotes and brackets here"}
}
