// Package formula reads and works out arithmetic over points, such as "max(TV - TR, 0) * VS * 1.163".
package formula

import (
	"errors"
	"math"
	"slices"
	"strconv"
)

// The limits of a formula.
const (
	MaxLength = 4096
	MaxDepth  = 64
)

// ErrUndefined is the result of arithmetic that has none, such as a division by zero.
var ErrUndefined = errors.New("the formula has no result, as after a division by zero")

// term works out a part of a formula from the values of its points. NaN means that it has no result.
type term func(values []float64) float64

// Formula is a parsed formula.
type Formula struct {
	// Points are the addresses that it names, each once.
	Points []string
	root   term
}

// Evaluate works out the formula for the values of its Points.
func (f *Formula) Evaluate(values []float64) (float64, error) {
	result := f.root(values)
	if math.IsNaN(result) {
		return result, ErrUndefined
	}
	return result, nil
}

// Tidy takes the binary noise off a result of decimal arithmetic: 0.30000000000000004 becomes 0.3.
// It keeps 15 digits of magnitude, which is that of the largest number that went into the result.
func Tidy(value, magnitude float64) float64 {
	if value == math.Trunc(value) || math.IsNaN(value) {
		return value + 0 // which turns -0 into 0
	}
	decimals := max(0, 14-int(math.Floor(math.Log10(max(math.Abs(magnitude), math.Abs(value))))))
	var buffer [64]byte
	tidy, _ := strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], value, 'f', decimals, 64)), 64)
	return tidy + 0
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// operators are the binary operators, the loosest binding first. In each level, one that begins with
// another comes before it.
var operators = [][]struct {
	symbol string
	apply  func(a, b float64) float64
}{
	{{"||", func(a, b float64) float64 { return truth(a != 0 || b != 0) }}},
	{{"&&", func(a, b float64) float64 { return truth(a != 0 && b != 0) }}},
	{
		{"==", func(a, b float64) float64 { return truth(a == b) }},
		{"!=", func(a, b float64) float64 { return truth(a != b) }},
		{"<=", func(a, b float64) float64 { return truth(a <= b) }},
		{">=", func(a, b float64) float64 { return truth(a >= b) }},
		{"<", func(a, b float64) float64 { return truth(a < b) }},
		{">", func(a, b float64) float64 { return truth(a > b) }},
	},
	{
		{"+", func(a, b float64) float64 { return Tidy(a+b, max(math.Abs(a), math.Abs(b))) }},
		{"-", func(a, b float64) float64 { return Tidy(a-b, max(math.Abs(a), math.Abs(b))) }},
	},
	{
		{"*", func(a, b float64) float64 { return Tidy(a*b, 0) }},
		{"/", func(a, b float64) float64 { return Tidy(a/b, 0) }},
		{"%", func(a, b float64) float64 { return Tidy(math.Mod(a, b), a) }},
	},
}

// function is one that a formula may call, with the least and most number of its arguments.
type function struct {
	least, most int
	apply       func([]float64) float64
}

func unary(f func(float64) float64) function {
	return function{1, 1, func(a []float64) float64 { return f(a[0]) }}
}

var functions = map[string]function{
	"abs": unary(math.Abs), "sqrt": unary(math.Sqrt), "round": unary(math.Round), "floor": unary(math.Floor),
	"exp": unary(math.Exp), "log": unary(math.Log), "log10": unary(math.Log10),
	"pow":  {2, 2, func(a []float64) float64 { return math.Pow(a[0], a[1]) }},
	"min":  {1, MaxLength, slices.Min[[]float64]},
	"max":  {1, MaxLength, slices.Max[[]float64]},
	"mean": {1, MaxLength, Mean},
	"if":   {3, 3, nil}, // works out only the branch that it takes
}

// Mean returns the arithmetic mean of one value or more.
func Mean(values []float64) float64 {
	var sum, magnitude float64
	for _, value := range values {
		sum, magnitude = sum+value, max(magnitude, math.Abs(value))
	}
	return Tidy(sum/float64(len(values)), magnitude)
}

// defined turns an infinity into NaN, so that no later step can make a number of it again.
func defined(value float64) float64 {
	if math.IsInf(value, 0) {
		return math.NaN()
	}
	return value
}

func binary(apply func(a, b float64) float64, left, right term) term {
	return func(values []float64) float64 {
		a, b := left(values), right(values)
		if math.IsNaN(a) || math.IsNaN(b) {
			return math.NaN()
		}
		return defined(apply(a, b))
	}
}

func call(f function, arguments []term) term {
	if f.apply == nil {
		return func(values []float64) float64 {
			switch condition := arguments[0](values); {
			case math.IsNaN(condition):
				return condition
			case condition != 0:
				return arguments[1](values)
			default:
				return arguments[2](values)
			}
		}
	}
	return func(values []float64) float64 {
		results := make([]float64, len(arguments))
		for i, argument := range arguments {
			if results[i] = argument(values); math.IsNaN(results[i]) {
				return results[i]
			}
		}
		return defined(f.apply(results))
	}
}
