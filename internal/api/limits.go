package api

import (
	"bytes"
	"io"
	"net/http"
	"sync"
	"sync/atomic"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
)

const (
	// maxJSON is the size in bytes of the largest body that is neither a document nor an upload.
	maxJSON = 64 << 10
	// maxJSONValues leaves room for all points of a site. huma notes a mistake for each value that is wrong.
	maxJSONValues = 200_000
	// maxIntake is how many bytes the bodies of all requests under way may have together.
	maxIntake = 2 * maxUpload
	// maxSockets is how many live websockets one user or token may have open.
	maxSockets = 2000
)

// intake is a request's body that counts towards maxIntake as it arrives, until it is released. Its first maxJSON
// bytes are free, so that no upload can hold up a command.
type intake struct {
	io.ReadCloser
	all           *atomic.Int64
	read, counted int64
}

func (in *intake) Read(p []byte) (int, error) {
	n, err := in.ReadCloser.Read(p)
	if in.read += int64(n); in.read <= maxJSON {
		return n, err
	}
	if in.counted += int64(n); in.all.Add(int64(n)) > maxIntake {
		in.release() // at once, or all that arrive together would be refused
		return 0, fault.New(fault.Throttled, "the uploads under way have more than %s together; try again when they are done", size(maxIntake))
	}
	return n, err
}

func (in *intake) release() {
	in.all.Add(-in.counted)
	in.counted = 0
}

// limitJSON refuses a body of JSON that is too large, too deep or too full, before huma parses it.
func limitJSON(w http.ResponseWriter, r *http.Request, limit int64) error {
	data, err := readBody(w, r, limit)
	if err != nil {
		return err
	}
	r.Body = io.NopCloser(bytes.NewReader(data))
	tokens := jsontext.NewDecoder(bytes.NewBuffer(data), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	for count := 1; ; count++ {
		switch _, err := tokens.ReadToken(); {
		case err != nil:
			return nil //nolint:nilerr // this is its end, or a mistake that huma will name
		case tokens.StackDepth() > document.MaxDepth:
			return fault.New(fault.Invalid, "the body is nested deeper than %d levels", document.MaxDepth)
		case count > maxJSONValues:
			return fault.New(fault.Invalid, "the body has more than %d values; send it in parts", maxJSONValues)
		}
	}
}

// sockets counts the open websockets by the names of their holders. The zero value is ready.
type sockets struct {
	mu   sync.Mutex
	open map[string]int
}

func (s *sockets) admit(name string) (leave func(), err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.open[name] == maxSockets {
		return nil, fault.New(fault.Throttled, "%s has %d websockets open, which is the limit; close some", name, maxSockets)
	}
	if s.open == nil {
		s.open = map[string]int{}
	}
	s.open[name]++
	return func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.open[name]--; s.open[name] == 0 {
			delete(s.open, name)
		}
	}, nil
}
