package document

import (
	"encoding/json"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"go.yaml.in/yaml/v3"
)

// Value is a piece of a document, as a type that reads itself sees it.
type Value struct{ node *yaml.Node }

// Unmarshaler is a type that reads itself. A Problem as its error gives the fix, too.
type Unmarshaler interface {
	UnmarshalDocument(Value) error
}

// Packed is a type that is kept in another form than it is written in.
type Packed interface {
	// UnmarshalAs calls read with a pointer to its written form, and takes over what that holds afterwards.
	UnmarshalAs(read func(into any))
}

// Text returns a single value as it is written: 0042 stays "0042", and NO stays "NO".
func (v Value) Text() (string, error) {
	if v.node.Kind != yaml.ScalarNode {
		return "", mismatch(v.node, "a single value")
	}
	if strings.ContainsFunc(v.node.Value, func(c rune) bool { return unicode.IsControl(c) && !unicode.IsSpace(c) }) {
		return "", Problem{Message: Quote(v.node.Value) + " contains a control character", Fix: "remove it"}
	}
	return v.node.Value, nil
}

// IsNumber reports whether the value is written as a number, without quotes.
func (v Value) IsNumber() bool { return v.node.Tag == "!!int" || v.node.Tag == "!!float" }

// Items returns the items of a list, and false if the value is no list.
func (v Value) Items() ([]Value, bool) {
	if v.node.Kind != yaml.SequenceNode {
		return nil, false
	}
	items := make([]Value, len(v.node.Content))
	for i, item := range v.node.Content {
		items[i] = Value{resolve(item)}
	}
	return items, true
}

var groupedThousands = regexp.MustCompile(`^[1-9]\d{1,2}\.000$`)

// Float returns a finite number.
func (v Value) Float() (float64, error) {
	text, err := v.Text()
	if err != nil {
		return 0, err
	}
	if groupedThousands.MatchString(text) {
		return 0, Problem{Message: Quote(text) + " may have a thousands mark", Fix: "write it without the point, or without the zeros"}
	}
	f, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err == nil && !math.IsNaN(f) && !math.IsInf(f, 0) {
		return f, nil
	}
	fix := "write a number such as 21.5, without a unit"
	if strings.Contains(text, ",") {
		fix = "write a decimal point and no thousands marks"
	}
	return 0, Problem{Message: Quote(text) + " is not a number", Fix: fix}
}

// Int returns a whole number.
func (v Value) Int() (int, error) {
	if digits, hex := strings.CutPrefix(v.node.Value, "0x"); hex {
		if n, err := strconv.ParseInt(digits, 16, 32); err == nil {
			return int(n), nil
		}
	}
	f, err := v.Float()
	if err == nil && (f != math.Trunc(f) || math.Abs(f) > math.MaxInt32) {
		return 0, Problem{Message: Quote(v.node.Value) + " is not a whole number of a usable size", Fix: "write one such as 3"}
	}
	return int(f), err
}

// Bool returns true or false.
func (v Value) Bool() (bool, error) {
	text, err := v.Text()
	if err != nil {
		return false, err
	}
	switch strings.ToLower(text) {
	case "true", "yes", "on":
		return true, nil
	case "false", "no", "off":
		return false, nil
	}
	return false, Problem{Message: Quote(text) + " is neither true nor false", Fix: "write true or false"}
}

// Scalar is a single value of no fixed type, such as a driver's option. It is written out as a number
// or a truth value if it reads as one.
type Scalar string

// MarshalJSON implements json.Marshaler.
func (s Scalar) MarshalJSON() ([]byte, error) {
	if _, err := strconv.ParseFloat(string(s), 64); (err == nil && json.Valid([]byte(s))) || s == "true" || s == "false" {
		return []byte(s), nil
	}
	return json.Marshal(string(s))
}

// Duration is a time span written like 500ms, 10s or 1h30m. It is never negative.
type Duration time.Duration

// Std returns the span as a time.Duration.
func (d Duration) Std() time.Duration { return time.Duration(d) }

// String returns the shortest usual form: 15m, not 15m0s.
func (d Duration) String() string {
	text := d.Std().String()
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}

// MarshalText implements encoding.TextMarshaler.
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (d *Duration) UnmarshalText(text []byte) error {
	span, err := time.ParseDuration(strings.ReplaceAll(strings.Replace(string(text), "min", "m", 1), " ", ""))
	if err != nil {
		return Problem{Message: Quote(string(text)) + " is not a time span", Fix: "write it with its unit, such as 500ms, 10s, 15m or 24h"}
	}
	if span < 0 {
		return Problem{Message: "a time span cannot be negative", Fix: "remove the minus sign"}
	}
	*d = Duration(span)
	return nil
}

func mismatch(node *yaml.Node, want string) Problem {
	found := Quote(node.Value)
	switch node.Kind {
	case yaml.SequenceNode:
		found = "a list"
	case yaml.MappingNode:
		found = "a mapping"
	default:
	}
	return Problem{Message: "expected " + want + ", found " + found, Fix: "check the indentation and brackets"}
}
