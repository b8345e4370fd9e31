package cluster

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/link"
)

func TestAFrameOfAnySizeArrivesWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Repeat(rapid.StringN(0, 5, -1).Draw(t, "text"), rapid.IntRange(0, 9000).Draw(t, "times"))
		data, err := json.Marshal(frame[letter]{From: "a", Letters: []letter{{Link: &link.Message{Refusal: text}}}})
		if err != nil {
			t.Fatal(err)
		}
		var j joiner
		parts, sent := split(string(data)), map[string]bool{}
		for i, part := range parts {
			// PostgreSQL takes fewer than 8,000 bytes of valid text, and drops a repetition within a transaction.
			if len(part) >= 8000 || !utf8.ValidString(part) || strings.ContainsRune(part, 0) || sent[part] {
				t.Fatalf("part %d cannot be sent: %q", i, part)
			}
			sent[part] = true
			f, err := j.add(part)
			if last := i == len(parts)-1; err != nil || (f != nil) != last || last && f.Letters[0].Link.Refusal != text {
				t.Fatalf("part %d of %d gives %v, %v", i, len(parts), f, err)
			}
		}
	})
}

func FuzzABadNotificationSpoilsNoLaterFrame(f *testing.F) {
	for _, seed := range []string{"", "0 {", `0 {"letters": [{"link": {"update": {}}}]}`, "alarm 7", "1 x"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, payload string) {
		new(Changes).add(payload)
		var j joiner
		_, _ = j.add(payload)
		_, _ = j.add("0 {}")
		if next, err := j.add(`0 {"number": 7}`); err != nil || next.Number != 7 {
			t.Fatalf("after %q: %v, %v", payload, next, err)
		}
	})
}
