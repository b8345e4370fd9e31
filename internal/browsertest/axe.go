package browsertest

import (
	"os"
	"path/filepath"
	"runtime"
)

// Barriers returns the serious and critical problems that axe-core finds on the page as it stands, one a line.
func (b *Browser) Barriers() string {
	b.tb.Helper()
	if !Eval[bool](b, `"axe" in window`) {
		_, here, _, _ := runtime.Caller(0)
		script, err := os.ReadFile(filepath.Join(here, "../../../node_modules/axe-core/axe.min.js"))
		if err != nil {
			b.tb.Fatalf("%v; `make test` installs it", err)
		}
		Eval[bool](b, string(script)+";true")
	}
	return Eval[string](b, `axe.run({resultTypes: ["violations"], preload: false}).then(({violations}) => violations
		.filter(({impact}) => impact === "serious" || impact === "critical")
		.map(({id, nodes}) => id + " (" + nodes.length + "): " + nodes[0].html.slice(0, 160) + " " + nodes[0].failureSummary.replace(/\s+/g, " ").slice(0, 260))
		.join("\n"))`)
}
