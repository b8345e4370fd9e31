package script

import (
	"maps"
	"slices"
	"strings"
)

// Words returns the keywords, functions, named operators and constants, for an editor to offer.
func Words() []string {
	words := slices.Clone(functionNames)
	for _, name := range slices.Sorted(maps.Keys(operators)) {
		if name[0] >= 'a' && name[0] <= 'z' {
			words = append(words, name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(constants)) {
		if constants[name].of == "" {
			name = strings.ToUpper(name)
		}
		words = append(words, name)
	}
	return words
}

// SystemVariables returns the names that S(…) takes.
func SystemVariables() []string {
	return append(slices.Sorted(maps.Keys(clocks)), "WHILE", "FEHLER")
}
