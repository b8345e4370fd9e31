package peer

import (
	"bytes"
	_ "embed" // for the peer's script
	"fmt"
	"os/exec"
	"testing"
)

//go:embed oidc.js
var oidcScript string

// StartIdentityProvider runs the npm package oidc-provider, which knows the client "lzh" by a secret. It answers once
// register has told it that client's redirect address.
func StartIdentityProvider(tb testing.TB, secret string) (issuer string, register func(redirect string)) {
	tb.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command("node", "--input-type=module", "-e", oidcScript, secret)
	cmd.Stderr = &stderr
	stdin, err := cmd.StdinPipe()
	if err != nil {
		tb.Fatal(err)
	}
	output := lines(tb, cmd.StdoutPipe)
	node := start(tb, cmd, "npm")
	next := func() string {
		if !output.Scan() {
			node.kill()
			tb.Fatalf("oidc-provider has ended; `make test` installs it: %s", &stderr)
		}
		return output.Text()
	}
	return next(), func(redirect string) {
		fmt.Fprintln(stdin, redirect)
		next()
	}
}
