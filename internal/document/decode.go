package document

import (
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"
)

// decoder fills Go values from a parsed tree. It leaves a value that it cannot read at zero.
type decoder struct{ report *Report }

func (d decoder) decode(node *yaml.Node, into reflect.Value, path string) {
	node = resolve(node)
	if isNull(node) && node.Value == "" && node.Column > 0 && into.Type() == reflect.TypeFor[*float64]() {
		d.fail(node, path, Problem{Message: "the number is missing", Fix: "write it, or remove the key"})
	}
	if d.report.Full() || isNull(node) {
		into.SetZero()
		return
	}
	if err := d.value(node, into, path); err != nil {
		d.fail(node, path, err)
	}
}

func (d decoder) fail(node *yaml.Node, path string, err error) {
	problem, ok := errors.AsType[Problem](err)
	if !ok {
		problem = Problem{Message: err.Error()}
	}
	problem.Path, problem.Line = path, node.Line
	d.report.add(problem)
}

func (d decoder) value(node *yaml.Node, into reflect.Value, path string) error {
	value := Value{node}
	switch target := into.Addr().Interface().(type) {
	case Unmarshaler:
		return target.UnmarshalDocument(value)
	case Packed:
		var err error
		target.UnmarshalAs(func(written any) { err = d.value(node, reflect.ValueOf(written).Elem(), path) })
		return err
	case encoding.TextUnmarshaler:
		text, err := value.Text()
		if err != nil {
			return err
		}
		return target.UnmarshalText([]byte(text))
	}
	switch into.Kind() {
	case reflect.Pointer:
		pointer := reflect.New(into.Type().Elem())
		if err := d.value(node, pointer.Elem(), path); err != nil {
			return err
		}
		into.Set(pointer)
		return nil
	case reflect.Struct:
		return d.structure(node, into, path)
	case reflect.Map:
		return d.mapping(node, into, path)
	case reflect.Slice:
		return d.list(node, into, path)
	default:
		return scalar(value, into)
	}
}

func scalar(value Value, into reflect.Value) error {
	switch into.Kind() {
	case reflect.String:
		text, err := value.Text()
		into.SetString(text)
		return err
	case reflect.Float64:
		f, err := value.Float()
		into.SetFloat(f)
		return err
	case reflect.Int:
		n, err := value.Int()
		into.SetInt(int64(n))
		return err
	case reflect.Bool:
		b, err := value.Bool()
		into.SetBool(b)
		return err
	default:
		panic(fmt.Sprintf("document: cannot read into %s", into.Type()))
	}
}

func (d decoder) list(node *yaml.Node, into reflect.Value, path string) error {
	if node.Kind != yaml.SequenceNode {
		return mismatch(node, "a list such as [a, b]")
	}
	if into.Type().Elem().Kind() == reflect.Float64 && hasDecimalComma(node) {
		return Problem{Message: "a comma between digits reads as two numbers", Fix: "write a decimal point, or a space after the comma"}
	}
	into.Set(reflect.MakeSlice(into.Type(), len(node.Content), len(node.Content)))
	for i, item := range node.Content {
		if isNull(resolve(item)) {
			d.fail(item, Index(path, i), Problem{Message: "the entry is empty", Fix: "fill or remove it"})
		}
		d.decode(item, into.Index(i), Index(path, i))
	}
	return nil
}

// hasDecimalComma spots [0, 0,1]: whoever puts a space after one comma and none after another most
// likely means a decimal comma, and reading it as three numbers would scale every value wrongly.
func hasDecimalComma(list *yaml.Node) bool {
	var tight, spaced bool
	for i := 1; i < len(list.Content) && list.Style&yaml.FlowStyle != 0; i++ {
		left, right := list.Content[i-1], list.Content[i]
		if left.Line == right.Line && left.Column+len(left.Value)+1 == right.Column {
			tight = tight || !strings.ContainsAny(left.Value+right.Value, ".") && !strings.HasPrefix(right.Value, "-")
		} else {
			spaced = true
		}
	}
	return tight && spaced
}

func (d decoder) mapping(node *yaml.Node, into reflect.Value, path string) error {
	if node.Kind != yaml.MappingNode {
		return mismatch(node, "a mapping such as {key: value}")
	}
	into.Set(reflect.MakeMap(into.Type()))
	for _, e := range d.distinct(node, path) {
		value := reflect.New(into.Type().Elem()).Elem()
		d.decode(e.value, value, Field(path, e.key.Value))
		into.SetMapIndex(reflect.ValueOf(e.key.Value).Convert(into.Type().Key()), value)
	}
	return nil
}

func (d decoder) structure(node *yaml.Node, into reflect.Value, path string) error {
	if node.Kind != yaml.MappingNode {
		return mismatch(node, "a mapping such as {key: value}")
	}
	keys := keysOf(into.Type())
	for _, e := range d.distinct(node, path) {
		if d.report.Full() {
			break
		}
		if i := slices.Index(keys.names, e.key.Value); i >= 0 {
			d.decode(e.value, into.FieldByIndex(keys.fields[i]), Field(path, e.key.Value))
			continue
		}
		name := strings.Trim(Quote(e.key.Value), `"`)
		d.fail(e.key, Field(path, name), Problem{Message: "unknown key " + Quote(e.key.Value), Fix: Suggest(e.key.Value, keys.names)})
	}
	return nil
}

// distinct returns a mapping's entries with each key once, and reports a key that is written twice.
func (d decoder) distinct(node *yaml.Node, path string) []entry {
	seen := make(map[string]int, len(node.Content)/2)
	return slices.DeleteFunc(entries(node), func(e entry) bool {
		first, twice := seen[e.key.Value]
		if !twice {
			seen[e.key.Value] = e.key.Line
		} else if !e.merged {
			d.fail(e.key, Field(path, e.key.Value), Problem{Message: fmt.Sprintf("this key is already in line %d", first), Fix: "keep one of them"})
		}
		return twice
	})
}

type entry struct {
	key, value *yaml.Node
	merged     bool // taken over from another mapping by "<<"
}

// entries returns a mapping's own entries, followed by those that it merges in.
func entries(node *yaml.Node) []entry {
	if node.Kind != yaml.MappingNode {
		return nil
	}
	var merged []entry
	own := make([]entry, 0, len(node.Content)/2)
	for i := 0; i+1 < len(node.Content); i += 2 {
		key, value := resolve(node.Content[i]), node.Content[i+1]
		sources := []*yaml.Node{resolve(value)}
		if key.Tag == "!!merge" && sources[0].Kind == yaml.SequenceNode {
			sources = sources[0].Content
		}
		if key.Tag != "!!merge" || slices.ContainsFunc(sources, func(n *yaml.Node) bool { return resolve(n).Kind != yaml.MappingNode }) {
			own = append(own, entry{key: key, value: value})
			continue
		}
		for _, source := range sources {
			for _, e := range entries(resolve(source)) {
				merged = append(merged, entry{e.key, e.value, true})
			}
		}
	}
	return append(own, merged...)
}

// structKeys are the keys of a struct type, each with the index of its field.
type structKeys struct {
	names  []string
	fields [][]int
}

var structKeysByType sync.Map // reflect.Type → *structKeys

func keysOf(t reflect.Type) *structKeys {
	if keys, ok := structKeysByType.Load(t); ok {
		return keys.(*structKeys)
	}
	keys := &structKeys{}
	for _, field := range reflect.VisibleFields(t) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
			keys.names, keys.fields = append(keys.names, name), append(keys.fields, field.Index)
		}
	}
	structKeysByType.Store(t, keys)
	return keys
}
