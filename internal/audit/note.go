package audit

import (
	"context"
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/charset"
	"github.com/lzh-scada/lzh/internal/record"
)

// maxText is the length in bytes of the longest subject or detail.
const maxText = 500

type noteKey struct{}

// Listen returns a context in which Note fills in the detail of an entry.
func Listen(ctx context.Context, entry *record.Audit) context.Context {
	return context.WithValue(ctx, noteKey{}, entry)
}

// Note says what a request has done, if the request goes on record. It must hold no secret.
func Note(ctx context.Context, format string, args ...any) {
	if entry, ok := ctx.Value(noteKey{}).(*record.Audit); ok {
		entry.Detail = fmt.Sprintf(format, args...)
	}
}

// Succeed marks the request as carried out.
func Succeed(ctx context.Context) {
	if entry, ok := ctx.Value(noteKey{}).(*record.Audit); ok {
		entry.Done = true
	}
}

// Storable cuts a text to what the trail can hold.
func Storable(text string) string {
	return charset.Cut(charset.Storable(text), maxText)
}

// Repeats tells the first of a kind of entry in each hour from the rest. The trail can never be pruned, so no
// program that runs in a loop may fill it. The zero value is ready.
type Repeats struct {
	mu    sync.Mutex
	last  map[kind]time.Time
	swept time.Time
}

type kind struct {
	actor, client, action, site string
	done                        bool
}

// First reports whether nothing like the entry has been first within the hour before it.
func (r *Repeats) First(e record.Audit) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	now, k := e.Time.Time(), kind{e.Actor, e.Client, e.Action, e.Site, e.Done}
	over := func(_ kind, at time.Time) bool { return now.Sub(at).Abs() >= time.Hour }
	if r.last == nil {
		r.last = map[kind]time.Time{}
	}
	if over(k, r.swept) {
		maps.DeleteFunc(r.last, over)
		r.swept = now
	}
	if !over(k, r.last[k]) {
		return false
	}
	r.last[k] = now
	return true
}
