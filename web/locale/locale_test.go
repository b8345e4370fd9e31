package locale_test

import (
	"encoding/json"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/assets"
	"github.com/lzh-scada/lzh/internal/alarm"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/web/locale"
)

// source returns the text of all files with the extensions below a folder of the repository.
func source(t *testing.T, folder string, extensions ...string) string {
	t.Helper()
	var text strings.Builder
	err := filepath.WalkDir("../../"+folder, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !slices.Contains(extensions, filepath.Ext(path)) || strings.HasSuffix(path, "_test.go") || strings.HasSuffix(path, "_templ.go") {
			return err
		}
		data, err := os.ReadFile(path)
		text.Write(data)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// captures returns the pattern's first group from each of its matches.
func captures(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

// usedIDs finds the ids in calls of T, N and t. One that ends in a dot stands for a family, whose
// members are read from where they are defined, so that a new one cannot go without its words.
func usedIDs(t *testing.T) (ids []string) {
	t.Helper()
	constants := func(folder, typeName string) []string {
		return captures(`\w+ +(?:record\.)?`+typeName+` = "(\w+)"`, source(t, folder, ".go"))
	}
	list := func(folder, name string) []string {
		return captures(`"(\w+)"`, strings.Join(captures(`var `+name+` = \[\]string\{(.*)\}`, source(t, folder, ".go")), ""))
	}
	holds := []string{string(alarm.HoldShelved), string(alarm.HoldMaintenance), string(alarm.HoldSuppressed)}
	families := map[string][]string{
		"alarms.":       list("web/alarms", "scopes"),
		"binding.":      constants("internal/schematic", "Role"),
		"pipe.":         captures(`"(\w+)"`, strings.Join(captures(`Media += \[\]Medium\{(.*)\}`, source(t, "internal/schematic", ".go")), "")),
		"symbol.":       constants("internal/schematic", "Symbol"),
		"bound.":        constants("internal/record", "Severity"),
		"class.":        constants("internal/record", "Class"),
		"condition.":    constants("internal", "Condition"),
		"connection.":   {"connecting", "live", "lost", "ended"},
		"device.":       constants("internal/engine", "DeviceState"),
		"doubt.":        constants("internal/energy", "Doubt"),
		"event.":        constants("internal/alarm", "EventKind"),
		"flag.":         (^point.Status(0)).Flags(),
		"hold.":         holds,
		"hold.name.":    holds,
		"interval.":     constants("internal/meter", "Quality"),
		"journal.kind.": constants("internal/alarm", "EventKind"),
		"kind.":         point.KindNames(),
		"mark.":         captures(`id="mark-(\w+)"`, source(t, "web/plant", ".templ")),
		"medium.":       constants("internal/site", "Medium"),
		"obstacle.":     constants("internal/energy", "Obstacle"),
		"outbox.state.": constants("internal/notify", "State"),
		"priority.":     constants("internal/record", "Priority"),
		"quality.":      constants("internal/point", "Quality"),
		"range.":        list("web/points", "trendRanges"),
		"refusal.":      constants("internal/record", "Refusal"),
		"result.":       constants("internal/record", "Result"),
		"role.":         constants("internal/auth", "Role"),
		"step.":         list("web/meters", "steps"),
		"theme.":        list("web/ui", "Themes"),
		"window.":       constants("internal/centre", "WindowState"),
	}
	for _, id := range captures(`\b(?:t\(|[TN]\((?:ctx|r\.Context\(\)), )"([\w.]+)"`, source(t, "web", ".go", ".templ")+source(t, "assets/js", ".js")) {
		if len(families[id]) == 0 {
			ids = append(ids, id)
		}
		for _, member := range families[id] {
			ids = append(ids, id+member)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(ids)))
}

func TestNoTranslationIsMissingOrUnused(t *testing.T) {
	used := usedIDs(t)
	placeholders := map[string][]string{}
	for _, language := range locale.Languages {
		file := "translations/" + language.Code + ".json"
		data, _ := assets.Files.ReadFile(file)
		var messages map[string]json.RawMessage
		if err := json.Unmarshal(data, &messages); err != nil {
			t.Fatal(err)
		}
		for _, id := range used {
			if messages[id] == nil {
				t.Errorf("assets/%s lacks %q", file, id)
			}
		}
		for _, id := range slices.Sorted(maps.Keys(messages)) {
			if !slices.Contains(used, id) {
				t.Errorf("assets/%s has %q, which nothing uses", file, id)
			}
			text := string(messages[id])
			names := captures(`\{\{\.(\w+)\}\}`, text)
			if len(names) != strings.Count(text, "{{") {
				t.Errorf("assets/%s: %q has a template that the browser cannot fill", file, id)
			}
			names = slices.Compact(slices.Sorted(slices.Values(names)))
			if first, seen := placeholders[id]; seen && !slices.Equal(first, names) {
				t.Errorf("assets/%s: %q has the placeholders %v, not %v", file, id, names, first)
			}
			placeholders[id] = names
		}
	}
}

func TestTheReaderGetsTheFirstLanguageThatWeHave(t *testing.T) {
	for _, c := range []struct{ chosen, header, want string }{
		{"", "de-AT,de;q=0.9,en;q=0.8", "1.200 Datenpunkte"},
		{"", "fr,en;q=0.3,de;q=0.7", "1.200 Datenpunkte"},
		{"en", "de", "1,200 points"},
		{"xx;;", "fr", "1,200 points"},
	} {
		if got := locale.N(locale.With(t.Context(), locale.Choose(c.chosen, c.header)), "points.count", 1200); got != c.want {
			t.Errorf("%+v gives %q", c, got)
		}
	}
}
