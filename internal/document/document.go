// Package document reads YAML and JSON that people write into typed Go values. It is strict, and it
// does not stop at the first mistake: it reports each with its path, its line and the likely fix.
//
// Keys are the names in the fields' json tags, so encoding/json writes what this package reads.
package document

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/lzh-scada/lzh/internal/charset"
)

// The limits of a document.
const (
	MaxBytes   = 32 << 20
	MaxValues  = 1_500_000 // counted with every alias unfolded
	MaxDepth   = 32
	MaxEntries = 200_000 // of one list, each of which may take a kilobyte once it is read
)

// Read fills a T from data. The report holds what was wrong, and takes further problems from whoever
// checks the value's meaning. If the text cannot be parsed at all, the value is nil.
func Read[T any](data []byte) (*T, *Report) { return Patch(*new(T), data) }

// Patch is Read over a copy of a value. Keys that data leaves out stay as they are, null resets one,
// and a list or an optional value is replaced whole. The original is not changed.
func Patch[T any](value T, data []byte) (*T, *Report) { return patch(value, data, &nodeStock{}) }

func patch[T any](value T, data []byte, nodes *nodeStock) (*T, *Report) {
	report := &Report{}
	root, problem := parse(data, nodes)
	if problem != nil {
		report.add(*problem)
		return nil, report
	}
	report.root = root
	decoder{report}.decode(root, reflect.ValueOf(&value).Elem(), "")
	return &value, report
}

func parse(data []byte, nodes *nodeStock) (*yaml.Node, *Problem) {
	if len(data) > MaxBytes {
		return nil, tooLarge()
	}
	decoded, err := charset.Decode(data)
	if err != nil {
		return nil, &Problem{Message: err.Error(), Fix: "save it as UTF-8 text"}
	}
	text := []byte(decoded)
	if countValues(text) > MaxValues {
		return nil, tooManyValues()
	}
	root, problem := parseText(text, nodes)
	if problem != nil {
		return nil, problem
	}
	return root, measure(root, 1, &budget{nodes: MaxValues * 2, bytes: max(MaxBytes, len(text))}) // keys are nodes too
}

// parseText prefers JSON, since YAML parsers refuse some of it, such as the escape \/.
func parseText(text []byte, nodes *nodeStock) (*yaml.Node, *Problem) {
	trimmed := bytes.TrimSpace(text)
	if len(trimmed) == 0 || trimmed[0] != '{' && trimmed[0] != '[' {
		return parseYAML(text)
	}
	root, problem := parseJSON(text, nodes)
	if problem == nil || problem.Message == tooDeep(0).Message {
		return root, problem
	}
	if root, yamlProblem := parseYAML(text); yamlProblem == nil {
		return root, nil
	}
	return nil, problem
}

var yamlError = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)`)

func parseYAML(text []byte) (*yaml.Node, *Problem) {
	stream := yaml.NewDecoder(bytes.NewReader(text))
	var root *yaml.Node
	for {
		var document yaml.Node
		switch err := stream.Decode(&document); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, &Problem{Message: "the document is empty", Fix: "send YAML or JSON"}
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, syntaxProblem(err)
		case len(document.Content) == 0 || isNull(document.Content[0]):
		case root != nil:
			return nil, &Problem{Line: document.Line, Message: "a second document starts here", Fix: "keep one document in a file"}
		default:
			root = document.Content[0]
		}
	}
}

func syntaxProblem(err error) *Problem {
	problem := &Problem{
		Message: "this is not valid YAML: " + err.Error(),
		Fix:     `indent with spaces, close every bracket, and put quotes around a text that contains ": " or starts with a sign such as % or *`,
	}
	if match := yamlError.FindStringSubmatch(err.Error()); match != nil {
		problem.Line, _ = strconv.Atoi(match[1])
		problem.Message = "this is not valid YAML: " + match[2]
	}
	if strings.Contains(err.Error(), "exceeded max depth") { // the parser's own, far greater one
		return tooDeep(problem.Line)
	}
	return problem
}

// budget is what a tree may still have.
type budget struct{ nodes, bytes int }

// measure refuses a tree that is too deep or too large once its aliases are unfolded.
func measure(node *yaml.Node, depth int, left *budget) *Problem {
	if left.nodes--; left.nodes < 0 {
		return tooManyValues()
	}
	if left.bytes -= len(resolve(node).Value); left.bytes < 0 {
		problem := tooLarge()
		problem.Message += " with its aliases unfolded"
		return problem
	}
	if node.Kind == yaml.SequenceNode && len(node.Content) > MaxEntries {
		return &Problem{Line: node.Line, Message: fmt.Sprintf("this list has more than %d entries", MaxEntries), Fix: "split the document"}
	}
	if depth > MaxDepth {
		return tooDeep(node.Line)
	}
	for _, child := range resolve(node).Content {
		if problem := measure(child, depth+1, left); problem != nil {
			return problem
		}
	}
	return nil
}

func tooDeep(line int) *Problem {
	return &Problem{Line: line, Message: fmt.Sprintf("the document is nested deeper than %d levels", MaxDepth), Fix: "check the brackets and aliases"}
}

func tooManyValues() *Problem {
	return &Problem{Message: fmt.Sprintf("the document has more than %d values", MaxValues), Fix: "split it"}
}

func tooLarge() *Problem {
	return &Problem{Message: fmt.Sprintf("the document is larger than %d MB", MaxBytes>>20), Fix: "split it"}
}

// countValues estimates the values in a text without parsing it, since a parsed value costs a hundred
// times its two bytes. Each is set off by a comma or a line end, or opens with a bracket or a dash.
func countValues(text []byte) int {
	count := func(mark string) int { return bytes.Count(text, []byte(mark)) }
	lines := count("\n") + count("\r") - count("\r\n") + count("\u0085") + count("\u2028") + count("\u2029")
	return max(count(","), lines) + count("[") + count("{") + count("- - ")*2 + count("? ")
}

// CheckSize refuses a text that Read would refuse for its size.
func CheckSize(text []byte) error {
	problem := tooLarge()
	if len(text) <= MaxBytes {
		if problem = tooManyValues(); countValues(text) <= MaxValues {
			return nil
		}
	}
	problem.Message += " once it is written out in full"
	return &Error{Problems: []Problem{*problem}}
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Tag == "!!null" }
