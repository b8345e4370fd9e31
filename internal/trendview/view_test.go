package trendview_test

import (
	"math/big"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/trendview"
)

// A range is taken exactly if it is 10 seconds to 3,660 days, in arithmetic that cannot overflow.
func FuzzRange(f *testing.F) {
	// 213504d is 2^64 ns and 25 minutes.
	for _, seed := range []string{"9s", "10s", "1m", "24h", "3660d", "3661d", "213504d", "0h", "-1h", "+1h", "1.5h", "1h30m", "h", "1h\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		want := false
		for unit, seconds := range map[string]int64{"s": 1, "m": 60, "h": 3600, "d": 86400} {
			digits, found := strings.CutSuffix(text, unit)
			if count, ok := new(big.Int).SetString(digits, 10); found && ok && len(digits) <= 9 && digits[0] != '+' {
				count.Mul(count, big.NewInt(seconds))
				want = count.Cmp(big.NewInt(10)) >= 0 && count.Cmp(big.NewInt(3660*86400)) <= 0
			}
		}
		if err := (trendview.View{Name: "x", Points: []string{"P"}, Range: text}).Check(); (err == nil) != want {
			t.Errorf("the range %q gives %v", text, err)
		}
	})
}
