// Package browsertest drives a real Chromium through lzh's pages. A console error, an uncaught
// exception or a breach of the content security policy fails the test.
package browsertest

import (
	"context"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
)

// patience is how long a step may take. It is generous, since only a failing test waits it out.
const patience = 45 * time.Second

// Browser is one tab in a browser of its own. It asks for English, and its clock is in a zone that
// no test's site has.
type Browser struct {
	tb   testing.TB
	ctx  context.Context
	base string

	mu         sync.Mutex
	complaints []string
	tolerated  []string
}

// Start runs a browser until the test ends. Paths are relative to base, such as http://127.0.0.1:8080.
func Start(tb testing.TB, base string) *Browser {
	tb.Helper()
	path, err := exec.LookPath("chromium-headless-shell")
	if err != nil {
		tb.Fatalf("%v; `make test` installs it", err)
	}
	options := []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(path), chromedp.Headless, chromedp.WindowSize(1280, 900),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("accept-lang", "en"), chromedp.Env("TZ=Pacific/Honolulu"),
	}
	for _, flag := range []string{
		"disable-gpu", "disable-quic", "no-first-run", "disable-background-networking", "disable-component-update",
		"disable-sync", "disable-dev-shm-usage", "no-proxy-server",
	} {
		options = append(options, chromedp.Flag(flag, true))
	}
	allocator, stopAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, stop := chromedp.NewContext(allocator)
	b := &Browser{tb: tb, ctx: ctx, base: base}
	var listening sync.WaitGroup
	tb.Cleanup(func() {
		stop()
		stopAllocator()
		listening.Wait()
		b.reportComplaints()
	})
	if err := chromedp.Do(ctx); err != nil {
		tb.Fatalf("start chromium: %v", err)
	}
	console := chromedp.Console(ctx)
	listening.Go(func() {
		for message, err := range console {
			if err == nil && (message.Type == chromedp.ConsoleError || message.IsException()) {
				b.mu.Lock()
				b.complaints = append(b.complaints, message.Text+" at "+message.URL)
				b.mu.Unlock()
			}
		}
	})
	return b
}

// Tolerate lets console errors pass that contain one of the texts, such as "status of 422".
func (b *Browser) Tolerate(texts ...string) { b.tolerated = append(b.tolerated, texts...) }

// TolerateOutage lets pass what the browser logs while it cannot reach the server.
func (b *Browser) TolerateOutage() { b.Tolerate("net::ERR_", "WebSocket connection to") }

func (b *Browser) reportComplaints() {
	for _, complaint := range b.complaints {
		if !slices.ContainsFunc(b.tolerated, func(text string) bool { return strings.Contains(complaint, text) }) {
			b.tb.Errorf("the browser's console: %s", complaint)
		}
	}
}

// Run carries out any of chromedp's actions.
func Run[T any](b *Browser, action chromedp.Action[T]) T {
	b.tb.Helper()
	result, err := try(b, action)
	if err != nil {
		b.tb.Fatal(err)
	}
	return result
}

func try[T any](b *Browser, action chromedp.Action[T]) (T, error) {
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	return chromedp.Run(ctx, action)
}

// Eval returns the value of a JavaScript expression, or of the promise that it gives.
func Eval[T any](b *Browser, expression string) T {
	b.tb.Helper()
	return Run(b, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
}
