package document

import (
	"fmt"
	"strconv"
	"strings"
)

const (
	maxQuoted     = 80   // characters of a user's text that a message repeats
	maxListed     = 24   // choices that a fix spells out
	maxCandidates = 2000 // choices searched for a near miss
)

// Quote returns a user's text for a message: in quotes, and cut if it is long.
func Quote(text string) string {
	if len(text) > maxQuoted {
		text = strings.ToValidUTF8(text[:maxQuoted], "") + "…"
	}
	return strconv.Quote(text)
}

// Suggest returns the fix for a word that is none of the choices: the nearest one, or else the list.
func Suggest(word string, choices []string) string {
	best, bestDistance := "", min(len(word)/3+1, 3)+1
	if len(word) <= maxQuoted && len(choices) <= maxCandidates {
		for _, choice := range choices {
			if d := distance(strings.ToLower(word), strings.ToLower(choice)); d < bestDistance {
				best, bestDistance = choice, d
			}
		}
	}
	switch {
	case best != "":
		return fmt.Sprintf("did you mean %q?", best)
	case len(choices) == 0:
		return "remove it"
	case len(choices) > maxListed:
		return "check its spelling"
	default:
		return "use one of " + strings.Join(choices, ", ")
	}
}

// distance is the Levenshtein distance in bytes.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			replace := diagonal
			if a[i] != b[j] {
				replace++
			}
			diagonal = row[j+1]
			row[j+1] = min(replace, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
