package formula_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/formula"
)

func evaluate(t *testing.T, text string) (float64, error) {
	t.Helper()
	f, err := formula.Parse(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	known := map[string]float64{"TV": 70.1, "TR": 70, "Zähler 1/2": 4, "N": 0}
	var values []float64
	for _, address := range f.Points {
		values = append(values, known[address])
	}
	return f.Evaluate(values)
}

func TestResults(t *testing.T) {
	for text, want := range map[string]float64{
		"1 + 2 * 3": 7, "(1 + 2) * 3": 9, "10 - 4 - 3": 3, "12 / 2 / 3": 2, "7 % 4": 3, "-2 * -3": 6, "1.5e2": 150,
		"TV - TR": 0.1, "0.1 + 0.2 == 0.3": 1, "TV * 3": 210.3, "[Zähler 1/2] * [Zähler 1/2]": 16,
		"TV > TR && !N": 1, "TV <= TR || N != 0": 0, "max(TV, TR, 3)": 70.1, "MEAN(1, 2, 6)": 3, "pow(2, 10)": 1024,
		"if(N == 0, 5, 1 / N)": 5,
	} {
		if got, err := evaluate(t, text); got != want || err != nil {
			t.Errorf("%s = %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestNoStepHidesAnUndefinedResult(t *testing.T) {
	for _, text := range []string{"1 / N", "1 / (1 / N)", "1 / N > 5", "min(1 / N, 5)", "if(sqrt(-1), 1, 2)", "!log(N)", "pow(0 / N, 0)"} {
		if got, err := evaluate(t, text); !errors.Is(err, formula.ErrUndefined) {
			t.Errorf("%s = %v, %v", text, got, err)
		}
	}
}

func TestMistakesNameTheirColumn(t *testing.T) {
	for text, want := range map[string]string{
		"": "column 1: expected a number", "TV +": "column 5", "TV TR": "column 4: expected an operator", "(1": "expected )",
		"TV * 1,5": "column 7", "min(TV, 0,5)": "decimal point", "foo(1)": "no function foo", "pow(1)": "takes 2",
		strings.Repeat("(", 100): "nested deeper", strings.Repeat("1+", 3000): "at most",
	} {
		if _, err := formula.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("if(A > 1, max([b c], 2.5e3) % 7, -!A)", 1.5)
	f.Fuzz(func(t *testing.T, text string, value float64) {
		parsed, err := formula.Parse(text)
		if err != nil || math.IsInf(value, 0) {
			return
		}
		values := make([]float64, len(parsed.Points))
		for i := range values {
			values[i] = value
		}
		if got, err := parsed.Evaluate(values); err == nil && (math.IsNaN(got) || math.IsInf(got, 0)) {
			t.Errorf("%s = %v without an error", text, got)
		}
	})
}
