package schematic

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/lzh-scada/lzh/internal/document"
)

// Read reads a schematic in YAML or JSON and checks it against its site. It gets the id if it names
// none, and must not name another. The error is a *document.Error.
func Read(data []byte, id string, in *Context) (*Schematic, error) {
	return read(data, id, in, nil)
}

// ReadDraft is Read for unfinished work. It accepts whatever can be drawn, and lists what must be
// mended before it can be published.
func ReadDraft(data []byte, id string, in *Context) (*Schematic, []document.Problem, error) {
	var unfinished document.Report
	s, err := read(data, id, in, &unfinished)
	return s, problemsOf(&unfinished), err
}

func read(data []byte, id string, in *Context, unfinished *document.Report) (*Schematic, error) {
	s, c, err := decode[Schematic](data, unfinished)
	if err != nil {
		return nil, err
	}
	s.ID, c.context = c.agreed(s.ID, id), in
	c.schematic(s)
	if err := c.Err(); err != nil {
		return nil, err
	}
	return s, nil
}

// ReadTemplate reads a template as Read does a schematic.
func ReadTemplate(data []byte, id string) (*Template, error) { return readTemplate(data, id, nil) }

// ReadTemplateDraft reads a template as ReadDraft does a schematic.
func ReadTemplateDraft(data []byte, id string) (*Template, []document.Problem, error) {
	var unfinished document.Report
	t, err := readTemplate(data, id, &unfinished)
	return t, problemsOf(&unfinished), err
}

func readTemplate(data []byte, id string, unfinished *document.Report) (*Template, error) {
	t, c, err := decode[Template](data, unfinished)
	if err != nil {
		return nil, err
	}
	t.ID, c.template = c.agreed(t.ID, id), t
	c.roles(t)
	c.schematic(t.sheet())
	if err := c.Err(); err != nil {
		return nil, err
	}
	return t, nil
}

// decode returns a document with a checker for it. Without a report for them, the mistakes of binding
// count like all others.
func decode[T any](data []byte, unfinished *document.Report) (*T, *checker, error) {
	if len(data) > MaxBytes {
		return nil, nil, &document.Error{Problems: []document.Problem{{Message: fmt.Sprintf("the schematic is larger than %d MB", MaxBytes>>20), Fix: "split it"}}}
	}
	value, report := document.Read[T](data)
	if value == nil {
		return nil, nil, report.Err()
	}
	return value, &checker{Report: report, unfinished: cmp.Or(unfinished, report), size: Pair{MaxExtent, MaxExtent}}, nil
}

func (c *checker) agreed(own, sentAs string) string {
	if own != "" && own != sentAs {
		c.Add("id", fmt.Sprintf("the schematic is called %s, but was sent as %s", document.Quote(own), document.Quote(sentAs)), "make the two agree")
	}
	return sentAs
}

func problemsOf(report *document.Report) []document.Problem {
	if wrong, ok := errors.AsType[*document.Error](report.Err()); ok {
		return wrong.Problems
	}
	return nil
}
