package search_test

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/search"
)

func find(texts []string, query string) []int {
	return slices.Collect(search.NewIndex(len(texts), func(i int) string { return texts[i] }).Find(search.Split(query)))
}

func TestSpellingDoesNotMatter(t *testing.T) {
	texts := []string{"Außenfühler Nord", "Pumpe STÖRUNG", "Pumpe\nBetrieb", "100% (a+b)"}
	for query, want := range map[string][]int{
		"aussenfuehler": {0}, "sto\u0308rung": {1}, "stoer PUMPE": {1}, "pumpe": {1, 2}, "betrieb pumpe": {2},
		"nord pumpe": nil, "% (a+": {3}, ".*": nil, " ": nil,
	} {
		if got := find(texts, query); !slices.Equal(got, want) {
			t.Errorf("%q finds %v, want %v", query, got, want)
		}
	}
}

func TestWordsThatNameThePlaceAreLeftOut(t *testing.T) {
	for query, want := range map[string]string{"rath kessel": "kessel", "0042 kessel": "kessel", "rathaus": "rathaus", "haus kessel": "kessel haus", "al kessel": "kessel al"} {
		if got := strings.Join(search.Split(query).Within("0042", "Altes Rathaus"), " "); got != want {
			t.Errorf("%q leaves %q, want %q", query, got, want)
		}
	}
}

func TestTheIndexFindsWhatALoopFinds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		texts := rapid.SliceOf(rapid.StringMatching(`[abc \n]{0,8}`)).Draw(t, "texts")
		words := rapid.SliceOfN(rapid.StringMatching(`[abc]{1,3}`), 1, 3).Draw(t, "words")
		var want []int
		for i, text := range texts {
			if !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(text, word) }) {
				want = append(want, i)
			}
		}
		if got := find(texts, strings.Join(words, " ")); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func FuzzFind(f *testing.F) {
	f.Add("Außen|Pumpe 1|", "pumpe \xff")
	f.Fuzz(func(t *testing.T, joined, query string) {
		texts, words := strings.Split(joined, "|"), search.Split(query)
		found := find(texts, query)
		for i, text := range texts {
			if want := len(words) > 0 && words.In(text); slices.Contains(found, i) != want {
				t.Errorf("%q in %q: want %v", query, text, want)
			}
		}
	})
}
