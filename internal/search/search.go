// Package search finds the texts that have all of some words. It ignores letter case, and takes ä, ö, ü
// and ß for ae, oe, ue and ss.
package search

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// leastName is the length from which a word may be the beginning of a name.
const leastName = 3

var spelling = strings.NewReplacer("ä", "ae", "ö", "oe", "ü", "ue", "ß", "ss", "\n", " ")

func fold(text string) string { return spelling.Replace(strings.ToLower(norm.NFC.String(text))) }

// Words are what is looked for, the longest first.
type Words []string

// Split returns the words of a query.
func Split(query string) Words {
	words := strings.Fields(fold(query))
	slices.SortFunc(words, func(a, b string) int { return cmp.Or(len(b)-len(a), cmp.Compare(a, b)) })
	return slices.Compact(words)
}

// In reports whether a text has all the words.
func (w Words) In(text string) bool { return w.InText(Prepare(text)) }

// Text is one that is ready to be searched many times.
type Text struct{ folded string }

// Prepare readies a text.
func Prepare(text string) Text { return Text{fold(text)} }

// InText is In for a text that is ready.
func (w Words) InText(text Text) bool {
	for _, word := range w {
		if !strings.Contains(text.folded, word) {
			return false
		}
	}
	return true
}

// Within leaves out the words that name a place, so that "town hall boiler" looks for a boiler there. If
// all of them do, they all stay, since not everything in the place is meant.
func (w Words) Within(id, name string) Words {
	id, name = fold(id), " "+fold(name)
	rest := slices.DeleteFunc(slices.Clone(w), func(word string) bool {
		return word == id || len(word) >= leastName && strings.Contains(name, " "+word)
	})
	if len(rest) == 0 {
		return w
	}
	return rest
}

// Index holds many texts as the lines of one, which is scanned far faster than each by itself.
type Index struct {
	lines string
	ends  []int32 // of each line, past its line break
}

// NewIndex returns the index of so many texts.
func NewIndex(count int, text func(i int) string) *Index {
	var lines strings.Builder
	ends := make([]int32, count)
	for i := range ends {
		lines.WriteString(fold(text(i)))
		lines.WriteByte('\n')
		ends[i] = int32(lines.Len())
	}
	return &Index{strings.Clone(lines.String()), ends}
}

// Find yields the numbers of the texts that have all the words, in order. Without words it yields none.
func (x *Index) Find(words Words) iter.Seq[int] {
	return func(yield func(int) bool) {
		if len(words) == 0 {
			return
		}
		words := slices.Clone(words)
		for line, start := 0, int32(0); line < len(x.ends); line, start = line+1, x.ends[line] {
			at := strings.Index(x.lines[start:], words[0])
			if at < 0 {
				return
			}
			for hit := start + int32(at); x.ends[line] <= hit; line++ {
				start = x.ends[line]
			}
			text := x.lines[start:x.ends[line]]
			if lacking := slices.IndexFunc(words, func(word string) bool { return !strings.Contains(text, word) }); lacking >= 0 {
				words[0], words[lacking] = words[lacking], words[0] // it is likely the rarer, and skips more
			} else if !yield(line) {
				return
			}
		}
	}
}
