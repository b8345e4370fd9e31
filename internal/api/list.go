package api

import (
	"encoding/json"
	"iter"
	"mime"
	"net/http"
	"strconv"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// Format chooses between a list as JSON and as a table.
type Format struct {
	Format string `query:"format" enum:"json,csv,xlsx" default:"json" doc:"A table streams the whole list, without pages"`
	Style  string `query:"style" enum:"plain,excel-de" default:"plain" doc:"excel-de is CSV as German Excel reads it"`
}

func (f Format) table() bool { return f.Format != "json" }

// listResponse describes the answer of a list whose JSON form is T.
func listResponse[T any](s *server) *huma.Response {
	return &huma.Response{Description: "The list", Content: map[string]*huma.MediaType{
		"application/json":   {Schema: schemaOf[T](s)},
		"text/csv":           {Schema: &huma.Schema{Type: huma.TypeString}},
		tabular.WorkbookType: {Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}},
	}}
}

func asJSON[T any](body T, err error) (*huma.StreamResponse, error) {
	return &huma.StreamResponse{Body: func(ctx huma.Context) {
		ctx.SetHeader("Content-Type", "application/json")
		if err := json.NewEncoder(ctx.BodyWriter()).Encode(body); err != nil {
			panic(http.ErrAbortHandler)
		}
	}}, err
}

// column is one column of a list as a table.
type column[T any] struct {
	heading string
	value   func(T) tabular.Value
}

// tableWriter writes CSV or xlsx.
type tableWriter interface {
	WriteHeadings(...string) error
	Write(...tabular.Value) error
	Flush() error
}

// asTable streams rows.
func asTable[T any](s *server, f Format, name string, columns []column[T], rows iter.Seq2[T, error]) (*huma.StreamResponse, error) {
	style, err := tabular.ParseStyle(f.Style)
	return &huma.StreamResponse{Body: func(ctx huma.Context) {
		ctx.SetHeader("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name + "." + f.Format}))
		if f.Format == "xlsx" {
			ctx.SetHeader("Content-Type", tabular.WorkbookType)
			s.breakOffIf(name, writeTable(tabular.NewWorkbookWriter(ctx.BodyWriter()), columns, rows))
			return
		}
		ctx.SetHeader("Content-Type", "text/csv; charset=utf-8")
		s.breakOffIf(name, writeTable(tabular.NewWriter(ctx.BodyWriter(), style), columns, rows))
	}}, err
}

// breakOffIf breaks the connection of an export that has failed midway, so that no client can take half
// of it for the whole.
func (s *server) breakOffIf(name string, err error) {
	if err != nil {
		s.log.Warn("an export was broken off", "name", name, "error", err)
		panic(http.ErrAbortHandler)
	}
}

func writeTable[T any](w tableWriter, columns []column[T], rows iter.Seq2[T, error]) error {
	headings, values := make([]string, len(columns)), make([]tabular.Value, len(columns))
	for i, c := range columns {
		headings[i] = c.heading
	}
	if err := w.WriteHeadings(headings...); err != nil {
		return err
	}
	for row, err := range rows {
		if err != nil {
			return err
		}
		for i, c := range columns {
			values[i] = c.value(row)
		}
		if err := w.Write(values...); err != nil {
			return err
		}
	}
	return w.Flush()
}

// each yields the items of a list that is whole.
func each[T any](items []T) iter.Seq2[T, error] {
	return pages(items, "", nil)
}

// pages yields the items of a first page, and then of those that follow it.
func pages[T any](items []T, next string, fetch func(centre.Page) ([]T, string, error)) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for {
			for _, item := range items {
				if !yield(item, nil) {
					return
				}
			}
			if next == "" {
				return
			}
			var err error
			if items, next, err = fetch(centre.Page{Cursor: next}); err != nil {
				yield(*new(T), err)
				return
			}
		}
	}
}

func numberCell(value *float64) tabular.Value {
	if value == nil {
		return tabular.Number(point.NoValue())
	}
	return tabular.Number(*value)
}

func timeCell(t *time.Time) tabular.Value {
	if t == nil {
		return tabular.Text("")
	}
	return tabular.Time(*t, t.Location())
}

func textCell[T ~string](text T) tabular.Value { return tabular.Text(string(text)) }

func boolCell(value bool) tabular.Value { return tabular.Text(strconv.FormatBool(value)) }

func optionalCell(text *string) tabular.Value {
	if text == nil {
		return tabular.Text("")
	}
	return tabular.Text(*text)
}
