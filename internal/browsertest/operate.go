package browsertest

import "strings"

// Value returns the selector of a point's live value.
func Value(address string) string { return "[data-point=" + cssString(address) + "]" }

// Command sends and confirms a command on a point's page. The value is a state's text or a number
// as it is typed. The outcome appears in #command-result, whose data-result names it.
func (b *Browser) Command(value string) {
	b.tb.Helper()
	b.Wait("#command")
	if Eval[bool](b, `document.querySelector("#command-value") !== null`) {
		b.Type("#command-value", value)
		b.Click("#command-send")
	} else {
		b.Click("#command button[value=" + cssString(value) + "]")
	}
	b.Click("#command-confirm")
}

// Acknowledge acknowledges the page's first alarm that needs it.
func (b *Browser) Acknowledge(comment string) {
	b.tb.Helper()
	b.Click("[data-alarm] .acknowledge")
	b.Type("#acknowledge-comment", comment)
	b.Click("#acknowledge-confirm")
	b.WaitGone("#acknowledge")
}

func cssString(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(text) + `"`
}
