package peer

import (
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"testing"
)

var mbpollValue = regexp.MustCompile(`(?m)^\[\d+\]:\s+(\S+)`)

// Mbpoll runs the Modbus client mbpoll once, with addresses as on the wire, and returns the values
// that it prints. If it fails, the error has its output.
func Mbpoll(tb testing.TB, args ...string) ([]string, error) {
	tb.Helper()
	cmd := exec.CommandContext(tb.Context(), "mbpoll", append([]string{"-1", "-0", "-q", "-o", "5"}, args...)...)
	output, err := cmd.CombinedOutput()
	if errors.Is(err, exec.ErrNotFound) {
		tb.Fatalf("%v; install it with: apt-get install mbpoll", err)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %s", err, output)
	}
	var values []string
	for _, match := range mbpollValue.FindAllSubmatch(output, -1) {
		values = append(values, string(match[1]))
	}
	return values, nil
}
