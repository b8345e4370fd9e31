package iec104

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/otfabric/go-iec104/asdu"
)

// Formats are all formats.
var Formats = []Format{Single, Double, Step, Bits, Normalized, Scaled, Float, Counter}

// NotationError is what is wrong with the name of an object.
type NotationError struct {
	Message string
	Fix     string // the likely remedy
}

// ParseName reads FORMAT:ADDRESS, and returns the words that follow after further colons.
func ParseName(text string) (format Format, address asdu.IOA, words []string, _ *NotationError) {
	words = strings.Split(strings.ToLower(strings.ReplaceAll(text, " ", "")), ":")
	if format = Format(words[0]); len(words) < 2 || !slices.Contains(Formats, format) {
		return "", 0, nil, &NotationError{
			fmt.Sprintf("%q is no information object", text),
			"write a format and an address, such as float:100; the formats are single, double, step, bits, normalized, scaled, float and counter",
		}
	}
	address, wrong := ParseAddress(words[1])
	return format, address, words[2:], wrong
}

// ParseAddress reads an information object's address.
func ParseAddress(text string) (asdu.IOA, *NotationError) {
	n, err := strconv.ParseUint(text, 10, 24)
	if err != nil || n == 0 {
		return 0, &NotationError{fmt.Sprintf("%q is no address of an information object", text), fmt.Sprintf("write a whole number from 1 to %d", MaxAddress)}
	}
	return asdu.IOA(n), nil
}
