package document

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"strconv"

	"go.yaml.in/yaml/v3"
)

// jsonParser builds the tree that the YAML parser would, so that one decoder serves both.
type jsonParser struct {
	text    []byte
	tokens  *json.Decoder
	counted int // the offset up to which line is counted
	line    int
}

func parseJSON(text []byte) (*yaml.Node, *Problem) {
	p := &jsonParser{text: text, tokens: json.NewDecoder(bytes.NewReader(text)), line: 1}
	p.tokens.UseNumber()
	root, problem := p.value(1)
	if problem != nil {
		return nil, problem
	}
	if _, err := p.tokens.Token(); !errors.Is(err, io.EOF) {
		return nil, p.invalid(errors.New("more text follows its end"))
	}
	return root, nil
}

func (p *jsonParser) value(depth int) (*yaml.Node, *Problem) {
	if depth > MaxDepth {
		return nil, tooDeep(p.currentLine())
	}
	token, err := p.tokens.Token()
	if err != nil {
		return nil, p.invalid(err)
	}
	node := &yaml.Node{Kind: yaml.ScalarNode, Line: p.currentLine()}
	switch token := token.(type) {
	case string:
		node.Tag, node.Value = "!!str", token
	case json.Number:
		node.Tag, node.Value = "!!float", token.String()
	case bool:
		node.Tag, node.Value = "!!bool", strconv.FormatBool(token)
	case json.Delim:
		node.Kind = yaml.SequenceNode
		if token == '{' {
			node.Kind = yaml.MappingNode
		}
		return node, p.children(node, depth)
	default:
		node.Tag = "!!null"
	}
	return node, nil
}

func (p *jsonParser) children(parent *yaml.Node, depth int) *Problem {
	for p.tokens.More() {
		child, problem := p.value(depth + 1)
		if problem != nil {
			return problem
		}
		parent.Content = append(parent.Content, child)
	}
	if _, err := p.tokens.Token(); err != nil {
		return p.invalid(err)
	}
	return nil
}

func (p *jsonParser) currentLine() int {
	offset := int(p.tokens.InputOffset())
	p.line += bytes.Count(p.text[p.counted:offset], []byte{'\n'})
	p.counted = offset
	return p.line
}

func (p *jsonParser) invalid(err error) *Problem {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("it ends too early")
	}
	return &Problem{Line: p.currentLine(), Message: "this is not valid JSON: " + err.Error(), Fix: "check the commas, quotes and brackets here"}
}
