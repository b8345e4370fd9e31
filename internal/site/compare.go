package site

import (
	"bytes"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/program"
)

// Part is a kind of thing in a document.
type Part string

// The parts of a document.
const (
	PartSetting Part = "setting" // any key at the top but those below
	PartDevice  Part = "device"
	PartPoint   Part = "point"
	PartPlant   Part = "plant"
	PartProgram Part = "program"
)

// Alteration is what has happened to a thing between two documents.
type Alteration string

// The alterations.
const (
	Added   Alteration = "added"
	Changed Alteration = "changed"
	Removed Alteration = "removed"
)

// Difference is one thing in which two documents differ.
type Difference struct {
	Part       Part            `json:"part" enum:"setting,device,point,plant,program"`
	ID         string          `json:"id" doc:"An address, an id, or a setting's key"`
	Alteration Alteration      `json:"alteration" enum:"added,changed,removed"`
	Keys       []KeyDifference `json:"keys"`
}

// KeyDifference is one key of a thing before and after. A text stands as it is, any other value as JSON,
// and a key that is not set is empty.
type KeyDifference struct {
	Key    string `json:"key" doc:"With a dot after each group, as in limits.alarm_high"`
	Before string `json:"before"`
	After  string `json:"after"`
}

// Compare returns what differs between two documents, but for the order of their things.
func Compare(before, after *Document) []Difference {
	return slices.Concat(
		compareSettings(before, after),
		compareLists(PartDevice, "id", before.Devices, after.Devices, func(d *Device) string { return d.ID }),
		compareLists(PartPoint, "address", before.Points, after.Points, func(p *Point) string { return p.Address }),
		compareLists(PartPlant, "id", before.Plants, after.Plants, func(p *Plant) string { return p.ID }),
		compareLists(PartProgram, "id", before.Programs, after.Programs, func(p *program.Program) string { return p.ID }),
	)
}

func compareSettings(before, after *Document) (differences []Difference) {
	settings := func(d Document) map[string]json.RawMessage {
		d.Devices, d.Points, d.Plants, d.Programs = nil, nil, nil, nil
		return members(encode(d))
	}
	old, fresh := settings(*before), settings(*after)
	for _, key := range keysOfBoth(old, fresh) {
		if keys := compareValues(key, old[key], fresh[key]); keys != nil && key != "id" {
			differences = append(differences, Difference{PartSetting, key, Changed, keys})
		}
	}
	return differences
}

func compareLists[T any](part Part, idKey string, before, after []T, id func(*T) string) (differences []Difference) {
	note := func(thing *T, alteration Alteration, old, fresh json.RawMessage) {
		if keys := compareValues("", old, fresh); keys != nil {
			keys = slices.DeleteFunc(keys, func(k KeyDifference) bool { return k.Key == idKey })
			differences = append(differences, Difference{part, id(thing), alteration, keys})
		}
	}
	unmatched := make(map[string]*T, len(before))
	for i := range before {
		unmatched[id(&before[i])] = &before[i]
	}
	for i := range after {
		fresh := &after[i]
		if old := unmatched[id(fresh)]; old == nil {
			note(fresh, Added, nil, encode(fresh))
		} else if !reflect.DeepEqual(old, fresh) {
			note(fresh, Changed, encode(old), encode(fresh))
		}
		delete(unmatched, id(fresh))
	}
	for i := range before {
		if old := unmatched[id(&before[i])]; old != nil {
			note(old, Removed, encode(old), nil)
		}
	}
	return differences
}

// compareValues descends into objects, and compares anything else whole.
func compareValues(path string, before, after json.RawMessage) (keys []KeyDifference) {
	if bytes.Equal(before, after) {
		return nil
	}
	old, fresh := members(before), members(after)
	if old == nil && fresh == nil {
		return []KeyDifference{{path, readable(before), readable(after)}}
	}
	for _, key := range keysOfBoth(old, fresh) {
		keys = append(keys, compareValues(document.Field(path, key), old[key], fresh[key])...)
	}
	return keys
}

func keysOfBoth(a, b map[string]json.RawMessage) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(slices.Collect(maps.Keys(a)), maps.Keys(b)))))
}

// members returns those of a JSON object, and nil for any other value.
func members(value json.RawMessage) (object map[string]json.RawMessage) {
	if bytes.HasPrefix(value, []byte("{")) {
		_ = json.Unmarshal(value, &object) // encode wrote it
	}
	return object
}

func readable(value json.RawMessage) string {
	var text string
	if bytes.HasPrefix(value, []byte(`"`)) && json.Unmarshal(value, &text) == nil {
		return text
	}
	var items []json.RawMessage
	if bytes.HasPrefix(value, []byte("[")) && json.Unmarshal(value, &items) == nil {
		texts := make([]string, len(items))
		for i, item := range items {
			texts[i] = string(item)
		}
		return "[" + strings.Join(texts, ", ") + "]" // to a German, [0,1] would be one number
	}
	return string(value)
}

func encode[T any](value T) json.RawMessage {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(err) // a document that was read has only finite numbers
	}
	return bytes.TrimSpace(out.Bytes())
}
