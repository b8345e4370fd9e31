package document

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// tokensOf lists a tree as the standard library lists a text.
func tokensOf(node *yaml.Node) (tokens []json.Token) {
	for _, child := range node.Content {
		tokens = append(tokens, tokensOf(child)...)
	}
	switch {
	case node.Kind == yaml.MappingNode:
		return slices.Concat([]json.Token{json.Delim('{')}, tokens, []json.Token{json.Delim('}')})
	case node.Kind == yaml.SequenceNode:
		return slices.Concat([]json.Token{json.Delim('[')}, tokens, []json.Token{json.Delim(']')})
	case node.Tag == "!!str":
		return append(tokens, node.Value)
	case node.Tag == "!!float":
		return append(tokens, json.Number(node.Value))
	case node.Tag == "!!bool":
		return append(tokens, node.Value == strconv.FormatBool(true))
	default:
		return append(tokens, nil)
	}
}

func FuzzJSONReadsAsInTheStandardLibrary(f *testing.F) {
	for _, text := range []string{
		`{"a": [1, -2.50e3, true, false, null, {}], "a": "\/\u00e4\ud83d\ude00\ud83d ä", "": [[]]}`, `["true", true, "1", 1]`,
		`{a: b}`, `[1,]`, `[1 2]`, `{"a" 1}`, `{"a": }`, `{1: 2}`, `[}`, `{} {}`, `[01]`, `["a`, "[\"\t\"]",
	} {
		f.Add(text)
	}
	nodes := &nodeStock{} // used again and again, as by Load
	f.Fuzz(func(t *testing.T, text string) {
		if !utf8.ValidString(text) || strings.Count(text, "[")+strings.Count(text, "{") >= MaxDepth {
			t.Skip()
		}
		data := []byte(text)
		nodes.taken = 0
		root, problem := parseJSON(data, nodes)
		if string(data) != text || (problem == nil) != json.Valid(data) {
			t.Fatalf("%q is left as %q, with the problem %v", text, data, problem)
		}
		if problem != nil {
			return
		}
		var want []json.Token
		standard := json.NewDecoder(bytes.NewReader(data))
		standard.UseNumber()
		for token, err := standard.Token(); !errors.Is(err, io.EOF); token, err = standard.Token() {
			want = append(want, token)
		}
		if got := tokensOf(root); !slices.Equal(got, want) {
			t.Fatalf("%q is read as %q, want %q", text, got, want)
		}
	})
}

func TestAMistakeInJSONHasItsLine(t *testing.T) {
	_, problem := parseJSON([]byte("{\n\"a\": 1,\n\n\"b\": 2\n\"c\": 3\n}"), &nodeStock{})
	if problem == nil || problem.Line != 5 || !strings.Contains(problem.Message, `invalid character '"'`) {
		t.Errorf("%+v", problem)
	}
}
