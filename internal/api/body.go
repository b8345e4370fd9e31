package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"time"
	"unicode/utf8"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humachi"

	"github.com/lzh-scada/lzh/internal/fault"
)

const (
	// uploadPatience is how long a large body may take to arrive.
	uploadPatience = 5 * time.Minute
	// refusalPatience is how long one that is too large may.
	refusalPatience = 3 * time.Second
)

// OwnBody is the input of an operation that reads its body itself.
type OwnBody struct{ ctx huma.Context }

// Resolve implements huma.Resolver.
func (b *OwnBody) Resolve(ctx huma.Context) []error {
	b.ctx = ctx
	return nil
}

func (b *OwnBody) read(limit int64) ([]byte, error) {
	r, w := humachi.Unwrap(b.ctx)
	return readBody(w, r, limit)
}

// readBody returns a request's body. One that announces more than limit bytes is refused, and none of it kept.
func readBody(w http.ResponseWriter, r *http.Request, limit int64) ([]byte, error) {
	tooLarge := fault.New(fault.TooLarge, "the body is larger than the limit of %s; send it in parts", size(limit))
	deadline := http.NewResponseController(w)
	if r.ContentLength > limit {
		// Over HTTP/2, curl drops the text of an answer that comes while it still sends.
		if body, ok := r.Body.(*intake); ok && r.ProtoMajor == 2 && deadline.SetReadDeadline(time.Now().Add(refusalPatience)) == nil {
			_, _ = io.Copy(io.Discard, body.ReadCloser) // it ends with the body, or at the deadline
		}
		return nil, tooLarge
	}
	_ = deadline.SetReadDeadline(time.Now().Add(uploadPatience)) // a recorder in a test has none
	data, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return nil, tooLarge
	}
	if fault.KindOf(err) == fault.Throttled {
		return nil, err
	}
	if err != nil {
		return nil, fault.New(fault.Invalid, "the body did not arrive whole: %v", err)
	}
	_ = deadline.SetReadDeadline(time.Time{})
	return data, nil
}

// readJSON returns a body of JSON of up to a megabyte.
func (b *OwnBody) readJSON() (json.RawMessage, error) {
	data, err := b.read(1 << 20)
	if err == nil && (!json.Valid(data) || !utf8.Valid(data)) {
		err = fault.New(fault.Invalid, "the body is not JSON in UTF-8")
	}
	return data, err
}

// isJSON tells JSON from a table: by the content type if it names either, and else by the content.
func (b *OwnBody) isJSON(data []byte) bool {
	switch mediaType, _, _ := mime.ParseMediaType(b.ctx.Header("Content-Type")); mediaType {
	case "application/json":
		return true
	case "text/csv":
		return false
	default:
		data = bytes.TrimLeft(data, "\uFEFF \t\r\n")
		return len(data) > 0 && (data[0] == '[' || data[0] == '{')
	}
}

// size puts a limit in bytes into words.
func size(n int64) string {
	if n < 1<<20 {
		return fmt.Sprintf("%d kB", n>>10)
	}
	return fmt.Sprintf("%d MB", n>>20)
}
