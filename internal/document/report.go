package document

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// maxProblems bounds a report, so that a wrong file of any size gets a quick and readable answer.
const maxProblems = 500

// Problem is one mistake in a document.
type Problem struct {
	Path string `json:"path,omitempty"` // such as points[3].limits.alarm_high
	Line int    `json:"line,omitempty"` // from 1; 0 if unknown
	// Within is the place inside a text of several lines, such as a script.
	Within  *Position `json:"within,omitempty"`
	Message string    `json:"message"`
	Fix     string    `json:"fix,omitempty"`
}

// Position is a place in a text. Both count from 1.
type Position struct {
	Line   int `json:"line"`
	Column int `json:"column"`
}

func (p Problem) Error() string {
	var b strings.Builder
	if p.Line > 0 {
		fmt.Fprintf(&b, "line %d: ", p.Line)
	}
	if p.Path != "" {
		b.WriteString(p.Path + ": ")
	}
	b.WriteString(p.Message)
	if p.Fix != "" {
		b.WriteString("; " + p.Fix)
	}
	return b.String()
}

// Error lists the mistakes for which a document is refused.
type Error struct {
	Problems []Problem
	More     bool // there are further mistakes past these
}

func (e *Error) Error() string {
	lines := make([]string, 0, len(e.Problems)+1)
	for _, p := range e.Problems {
		lines = append(lines, p.Error())
	}
	if e.More {
		lines = append(lines, "and more")
	}
	return strings.Join(lines, "\n")
}

// Report collects the problems of one document. The zero Report knows no lines.
type Report struct {
	root     *yaml.Node
	problems []Problem
	more     bool
}

// Add records a problem at a path, unless that path or one around it has one already: a value that
// could not be read is not also missing.
func (r *Report) Add(path, message, fix string) {
	if !r.Full() && r.Has(path) {
		return
	}
	r.add(Problem{Path: path, Line: r.lineOf(path), Message: message, Fix: fix})
}

// AddWithin records a problem at a place inside the text at a path. A text may have several.
func (r *Report) AddWithin(path string, line, column int, message, fix string) {
	r.add(Problem{
		Path: path, Line: r.lineOf(path), Within: &Position{line, column},
		Message: fmt.Sprintf("line %d, column %d: %s", line, column, message), Fix: fix,
	})
}

// Count returns the number of problems so far.
func (r *Report) Count() int { return len(r.problems) }

// Has reports whether the path, or one around it, has a problem.
func (r *Report) Has(path string) bool {
	return slices.ContainsFunc(r.problems, func(p Problem) bool {
		rest, inside := strings.CutPrefix(path, p.Path)
		return inside && (p.Path == "" || rest == "" || rest[0] == '.' || rest[0] == '[')
	})
}

// Full reports whether the report takes no more problems, so that checking may as well stop.
func (r *Report) Full() bool { return r.more }

func (r *Report) add(p Problem) {
	if len(r.problems) == maxProblems {
		r.more = true
		return
	}
	r.problems = append(r.problems, p)
}

// Err returns an *Error with the problems in the order of their lines, or nil if there are none.
func (r *Report) Err() error {
	if len(r.problems) == 0 {
		return nil
	}
	slices.SortStableFunc(r.problems, func(a, b Problem) int { return cmp.Compare(a.Line, b.Line) })
	return &Error{Problems: r.problems, More: r.more}
}

// lineOf follows the path as far as the document has it.
func (r *Report) lineOf(path string) int {
	if r.root == nil {
		return 0
	}
	node, line := r.root, r.root.Line
	for step := range strings.FieldsFuncSeq(path, func(c rune) bool { return c == '.' || c == '[' || c == ']' }) {
		node = resolve(node)
		if i, err := strconv.Atoi(step); err == nil && node.Kind == yaml.SequenceNode && i >= 0 && i < len(node.Content) {
			node, line = node.Content[i], node.Content[i].Line
			continue
		}
		pairs := entries(node)
		i := slices.IndexFunc(pairs, func(e entry) bool { return e.key.Value == step })
		if i < 0 {
			break
		}
		node, line = pairs[i].value, pairs[i].key.Line
	}
	return line
}

// Index returns the path of a list's item.
func Index(path string, i int) string { return path + "[" + strconv.Itoa(i) + "]" }

// Field returns the path of a mapping's value.
func Field(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + key
}
