package pointlist

import (
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// shape is how a key's value is written in a cell.
type shape int

const (
	asText shape = iota
	asNumber
	asFlag
	asKind
	asUnit     // a text, or a number that is a code
	asRollover // a number or a name
	asStates   // words, or a number that is a code
	asWords    // with | between them
	asNumbers
	asJSON // whatever has a structure of its own
)

// key is one key of a point that holds a value, and so a column of a table.
type key struct {
	name  string // with a dot after each group, as in limits.alarm_high
	shape shape
	field []int // in site.WrittenPoint
}

// keys are taken from the type, so that a key that points gain can never be missing from an export.
var keys = keysOf(reflect.TypeFor[site.WrittenPoint](), "", nil)

// Keys returns the names of all keys of a point, in the order of an export's columns.
func Keys() []string {
	names := make([]string, len(keys))
	for i, k := range keys {
		names[i] = k.name
	}
	return names
}

var keysByName = func() map[string]*key {
	byName := make(map[string]*key, len(keys))
	for i := range keys {
		byName[keys[i].name] = &keys[i]
	}
	return byName
}()

func keysOf(group reflect.Type, prefix string, within []int) (found []key) {
	for _, field := range reflect.VisibleFields(group) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name == "" || name == "-" {
			continue
		}
		t, index := field.Type, slices.Concat(within, field.Index)
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		if t.Kind() == reflect.Struct && !readsItself(t) {
			found = append(found, keysOf(t, prefix+name+".", index)...)
		} else {
			found = append(found, key{prefix + name, shapeOf(t), index})
		}
	}
	return found
}

func readsItself(t reflect.Type) bool {
	t = reflect.PointerTo(t)
	return t.Implements(reflect.TypeFor[document.Unmarshaler]()) || t.Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

var particularShapes = map[reflect.Type]shape{
	reflect.TypeFor[point.Kind]():        asKind,
	reflect.TypeFor[site.Unit]():         asUnit,
	reflect.TypeFor[site.Rollover]():     asRollover,
	reflect.TypeFor[site.States]():       asStates,
	reflect.TypeFor[[]string]():          asWords,
	reflect.TypeFor[[]float64]():         asNumbers,
	reflect.TypeFor[document.Duration](): asText,
}

func shapeOf(t reflect.Type) shape {
	if s, ok := particularShapes[t]; ok {
		return s
	}
	switch t.Kind() {
	case reflect.String:
		return asText
	case reflect.Float64, reflect.Int:
		return asNumber
	case reflect.Bool:
		return asFlag
	default:
		return asJSON
	}
}

// of returns the key's value at a point, or nil if it is not set.
func (k *key) of(p *site.WrittenPoint) json.RawMessage {
	field, err := reflect.ValueOf(p).Elem().FieldByIndexErr(k.field)
	if err != nil || field.IsZero() || field.Kind() == reflect.Slice && field.Len() == 0 {
		return nil
	}
	return encode(field.Interface())
}

// values are the keys that a point has set, each with its value in JSON.
type values map[string]json.RawMessage

func valuesOf(p *site.Point) values {
	v, written := values{}, p.Written()
	for i := range keys {
		v.set(keys[i].name, keys[i].of(&written))
	}
	return v
}

func (v values) set(name string, value json.RawMessage) {
	if v[name] = value; value == nil {
		delete(v, name)
	}
}

// point reads the values as a site document's are read. The error is a *document.Error whose paths are keys.
func (v values) point() (site.Point, error) {
	p, report := document.Read[site.Point](v.nested())
	if p == nil {
		p = &site.Point{}
	}
	return *p, report.Err()
}

func (v values) nested() json.RawMessage {
	top, groups := values{}, map[string]values{}
	for name, value := range v {
		group, rest, inGroup := strings.Cut(name, ".")
		switch {
		case !inGroup:
			top[name] = value
		case groups[group] == nil:
			groups[group] = values{rest: value}
		default:
			groups[group][rest] = value
		}
	}
	for name, group := range groups {
		top[name] = group.nested()
	}
	return encode(top)
}

func encode[T any](value T) json.RawMessage {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(err) // every number here is finite, and all raw JSON is checked
	}
	return json.RawMessage(strings.TrimSuffix(out.String(), "\n"))
}
