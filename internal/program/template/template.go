// Package template is a program's body with placeholders, which many sites can bind to their own points.
package template

import (
	"embed"
	"fmt"
	"io/fs"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/program"
)

// maxItems is the most items of a list that a placeholder takes.
const maxItems = 200

// Template is a body in which ${NAME} stands for a value that each site gives. A step or a line of the
// script with ${NAME...} is repeated for each item of a list that is separated by commas.
type Template struct {
	Text         string                 `json:"text,omitempty"`
	Placeholders map[string]Placeholder `json:"placeholders,omitempty"`
	program.Body
}

// Placeholder describes what a site must give.
type Placeholder struct {
	Text    string          `json:"text,omitempty"`
	Default document.Scalar `json:"default,omitempty"`
}

var (
	placeholder = regexp.MustCompile(`\$\{(\w+)(\.\.\.)?\}`)
	list        = regexp.MustCompile(`\$\{(\w+)\.\.\.\}`)
)

// Read reads a template in YAML or JSON. Its steps and script are checked where a site binds it. The
// error is a *document.Error.
func Read(data []byte) (*Template, error) {
	t, report := document.Read[Template](data)
	if t == nil {
		return nil, report.Err()
	}
	check := func(path, text string) {
		for _, match := range placeholder.FindAllStringSubmatch(text, -1) {
			if _, declared := t.Placeholders[match[1]]; !declared {
				report.Add(path, "there is no placeholder "+document.Quote(match[1]), "add it under placeholders")
			}
		}
	}
	check("script", t.Script)
	for i, step := range t.Steps {
		check(document.Index("steps", i), strings.Join([]string{step.Point, string(step.Value), step.At, step.Cron}, " "))
	}
	return t, report.Err()
}

// Bind returns the body with its placeholders filled in.
func (t *Template) Bind(bind map[string]document.Scalar) (program.Body, error) {
	names := slices.Sorted(maps.Keys(t.Placeholders))
	for _, name := range slices.Sorted(maps.Keys(bind)) {
		if !slices.Contains(names, name) {
			return program.Body{}, fmt.Errorf("the template has no placeholder %s; %s", document.Quote(name), document.Suggest(name, names))
		}
	}
	values := map[string]string{}
	for _, name := range names {
		value, given := bind[name]
		if !given {
			value = t.Placeholders[name].Default
		}
		if values[name] = string(value); value == "" {
			return program.Body{}, fmt.Errorf("bind lacks %s: %s", name, t.Placeholders[name].Text)
		}
		if strings.ContainsAny(string(value), "\r\n") || strings.Count(string(value), ",") >= maxItems || len(value) > 80*maxItems {
			return program.Body{}, fmt.Errorf("%s must be one line of at most %d items", name, maxItems)
		}
	}

	body := program.Body{Base: t.Base, Cyclic: t.Cyclic}
	for _, step := range t.Steps {
		for _, fill := range fillers(step.Point, values) {
			filled := step
			filled.Point, filled.Value, filled.At, filled.Cron = fill(step.Point), document.Scalar(fill(string(step.Value))), fill(step.At), fill(step.Cron)
			body.Steps = append(body.Steps, filled)
		}
	}
	var script strings.Builder
	for line := range strings.Lines(t.Script) {
		// The repeats share a line, so that line numbers stay the template's.
		var repeats []string
		for _, fill := range fillers(line, values) {
			repeats = append(repeats, fill(strings.TrimRight(line, "\n")))
		}
		if script.WriteString(strings.Join(repeats, " ") + "\n"); script.Len() > document.MaxBytes {
			return program.Body{}, fmt.Errorf("the script grows past %d MB", document.MaxBytes>>20)
		}
	}
	body.Script = script.String()
	return body, nil
}

// fillers returns a function that fills in placeholders, or one for each item if the text has a list.
func fillers(text string, values map[string]string) (all []func(string) string) {
	listName, items := "", []string{""}
	if match := list.FindStringSubmatch(text); match != nil {
		listName, items = match[1], strings.Split(values[match[1]], ",")
	}
	for _, item := range items {
		all = append(all, func(text string) string {
			return placeholder.ReplaceAllStringFunc(text, func(written string) string {
				if name := placeholder.FindStringSubmatch(written)[1]; name != listName {
					return values[name]
				}
				return strings.TrimSpace(item)
			})
		})
	}
	return all
}

//go:embed builtin/*.yaml
var builtin embed.FS

// BuiltinNames lists the templates that ship with lzh.
func BuiltinNames() []string {
	names, _ := fs.Glob(builtin, "builtin/*.yaml")
	for i, name := range names {
		names[i] = strings.TrimSuffix(strings.TrimPrefix(name, "builtin/"), ".yaml")
	}
	return names
}

// Builtin returns a template that ships with lzh, or nil.
func Builtin(name string) *Template {
	data, err := builtin.ReadFile("builtin/" + name + ".yaml")
	if err != nil {
		return nil
	}
	t, err := Read(data)
	if err != nil {
		panic(err) // a test reads them all
	}
	return t
}
