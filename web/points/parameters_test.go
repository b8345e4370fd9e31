package points

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/site"
)

const everyKind = `
devices: [{id: d, driver: modbus, connect: "tcp://127.0.0.1:502"}]
points:
  - {address: OTHER, kind: signal}
  - {address: signal, kind: signal, device: d, source: "coil:0"}
  - {address: switch, kind: switch, device: d, source: "coil:1"}
  - {address: measurement, kind: measurement, device: d, source: "input:0"}
  - {address: setpoint, kind: setpoint}
  - {address: counter, kind: counter}
  - {address: formula, kind: measurement, calculate: {formula: measurement}}
  - {address: hours, kind: counter, calculate: {run_hours: signal}}`

// patches set each parameter to a value that is right wherever the parameter is allowed.
var patches = map[string]string{
	"scale": "scale: [1, 2]", "query": "query: 5s", "stale_after": "stale_after: 1h", "range": "range: [1, 2]",
	"mask": "mask: 1", "hidden": "hidden: true", "report": "report: danger",
	"limits.":             "limits: {KEY: 1}",
	"alarm.":              "alarm: {KEY: 1s}",
	"alarm.states":        "alarm: {states: [EIN]}",
	"alarm.class":         "alarm: {class: danger}",
	"alarm.priority":      "alarm: {priority: low}",
	"alarm.suppressed_by": "alarm: {suppressed_by: d}",
	"store.":              "store: {KEY: 1}",
	"store.cycle":         "store: {cycle: 1h}",
	"store.sync":          "store: {sync: 1h}",
	"store.sync_offset":   "store: {sync: 1h, sync_offset: 1m}",
	"store.reduce":        "store: {cycle: 1h, reduce: max}",
	"flicker.":            "flicker: {min_raised: 1s, min_cleared: 1s, min_period: 1s, max_count: 1, keep_processing: true}",
	"feedback.":           "feedback: {wait: 1s, tolerance: 1}",
	"access.":             "access: {mode: site_only, priority: 1}",
	"log.":                "log: {KEY: true}",
	"log.events":          "log: {events: 1}",
}

func keysOf(group reflect.Type, prefix string) (keys []string) {
	for f := range group.Fields() {
		name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		if f.Type.Kind() == reflect.Struct {
			keys = append(keys, keysOf(f.Type, name+".")...)
		} else {
			keys = append(keys, prefix+name)
		}
	}
	return keys
}

// The keys come from the type, so a new parameter fails here until the form has it.
func TestTheFormHasJustTheParametersThatAPointTakes(t *testing.T) {
	doc, err := site.Read([]byte(everyKind), "a", drivers.All())
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range doc.Points {
		var offered, taken []string
		for _, g := range groupsOf(t.Context(), &p) {
			for _, f := range g.fields {
				offered = append(offered, f.key)
			}
		}
		for _, key := range keysOf(reflect.TypeFor[site.Parameters](), "") {
			group, name, _ := strings.Cut(key, ".")
			patch := cmp.Or(patches[key], strings.ReplaceAll(patches[group+"."], "KEY", name))
			if patch == "" {
				t.Fatalf("%s has no patch", key)
			}
			if _, err := doc.PatchParameters(p.Address, []byte(patch)); err == nil {
				taken = append(taken, key)
			}
		}
		slices.Sort(offered)
		if slices.Sort(taken); !slices.Equal(offered, taken) {
			t.Errorf("%s:\nthe form has    %v\nthe point takes %v", p.Address, offered, taken)
		}
	}
}
