package pointlist_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/pointlist"
	"github.com/lzh-scada/lzh/internal/runner/runnertest"
)

func TestATimeProfileBecomesAProgramThatASiteTakes(t *testing.T) {
	t.Parallel()
	found := []driver.Found{{Source: "mfa:3:feedback.0", Target: "mfa:3:command", Name: "FAN", Kind: point.Switch, States: []string{"Aus", "Ein"}, Steps: []driver.Step{
		{Cron: "30 6 * * *", Days: []string{"mon"}, Except: []string{"s1"}, Value: 1}, {Cron: "*/15 * 24 12 *"},
	}}}
	programs, err := json.Marshal(pointlist.ProgramsOf(found, pointlist.OfDevice("as", found, nil).Points()))
	if want := `{"days":["mon"],"except":["s1"],"cron":"30 6 * * *","point":"FAN","value":"Ein"}`; err != nil || !strings.Contains(string(programs), want) {
		t.Fatalf("%s, %v", programs, err)
	}
	runnertest.Start(t, fmt.Sprintf(`{"points": [{"address": "FAN", "kind": "switch", "states": ["Aus", "Ein"]}], "programs": %s}`, programs))
}
