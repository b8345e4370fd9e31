package api

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/gate"
	"github.com/lzh-scada/lzh/internal/readings"
)

const problemType = "application/problem+json"

// problem is an error as RFC 9457 has it. It extends the form in which huma reports its own.
type problem struct {
	Title   string          `json:"title"`
	Status  int             `json:"status"`
	Detail  string          `json:"detail"`
	Errors  []mistake       `json:"errors,omitempty"`
	Command *centre.Command `json:"command,omitempty"`
}

// mistake is one of the things wrong in a body.
type mistake struct {
	Location string             `json:"location,omitempty"`
	Line     int                `json:"line,omitempty"`
	Within   *document.Position `json:"within,omitempty"`
	Message  string             `json:"message"`
	Fix      string             `json:"fix,omitempty"`
}

func newProblem(status int, detail string) *problem {
	return &problem{Title: http.StatusText(status), Status: status, Detail: detail}
}

func (p *problem) Error() string { return p.Detail }

// GetStatus implements huma.StatusError.
func (p *problem) GetStatus() int { return p.Status }

// ContentType implements huma.ContentTypeFilter.
func (p *problem) ContentType(string) string { return problemType }

func (p *problem) write(w http.ResponseWriter) {
	if p.Status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	w.Header().Set("Content-Type", problemType)
	w.WriteHeader(p.Status)
	_ = json.NewEncoder(w).Encode(p) // fails only if the client has gone
}

func (s *server) refuse(w http.ResponseWriter, r *http.Request, err error) {
	s.problemOf(r.Context(), err).write(w)
}

func (s *server) problemOf(ctx context.Context, err error) *problem {
	if p, ok := errors.AsType[*problem](err); ok {
		return p
	}
	if wrong, ok := errors.AsType[*document.Error](err); ok {
		mistakes := make([]mistake, len(wrong.Problems))
		for i, p := range wrong.Problems {
			mistakes[i] = mistake{Location: p.Path, Line: p.Line, Within: p.Within, Message: p.Message, Fix: p.Fix}
		}
		return refusedWhole("the document is refused and nothing has changed", wrong.Problems[0].Error(), mistakes, wrong.More)
	}
	if wrong, ok := errors.AsType[*readings.Error](err); ok {
		mistakes := make([]mistake, len(wrong.Problems))
		for i, p := range wrong.Problems {
			mistakes[i] = mistake{Location: p.Where, Message: p.Message}
		}
		return refusedWhole("no reading is stored", wrong.Problems[0].Where+": "+wrong.Problems[0].Message, mistakes, wrong.More > 0)
	}
	err = centre.Explain(err)
	if kind := fault.KindOf(err); kind != fault.Internal {
		return newProblem(gate.Status(kind), err.Error())
	}
	if ctx.Err() == nil {
		s.log.Error("a request failed", "error", err)
	}
	return newProblem(http.StatusInternalServerError, "the request failed; the server's log has the cause")
}

// maxMistakes is the most mistakes that a problem of huma's lists.
const maxMistakes = 100

// ownProblem rewrites the errors that huma reports. Theirs repeat what was sent, which may be a password or megabytes.
func ownProblem(_ huma.Context, _ string, body any) (any, error) {
	theirs, ok := body.(*huma.ErrorModel)
	if !ok {
		return body, nil
	}
	if len(theirs.Errors) == 0 {
		return newProblem(theirs.Status, theirs.Detail), nil
	}
	mistakes := make([]mistake, min(len(theirs.Errors), maxMistakes))
	for i := range mistakes {
		mistakes[i] = mistake{Location: fmt.Sprintf("%.200s", theirs.Errors[i].Location), Message: fmt.Sprintf("%.500s", theirs.Errors[i].Message)}
	}
	p := refusedWhole(theirs.Detail, mistakes[0].Location+": "+mistakes[0].Message, mistakes, len(theirs.Errors) > maxMistakes)
	p.Title, p.Status = theirs.Title, theirs.Status
	return p, nil
}

func refusedWhole(outcome, first string, mistakes []mistake, more bool) *problem {
	detail := outcome + ": " + first
	switch {
	case more:
		detail += fmt.Sprintf(" (errors lists the first %d mistakes; there are more)", len(mistakes))
	case len(mistakes) > 1:
		detail += fmt.Sprintf(" (errors lists all %d mistakes)", len(mistakes))
	}
	p := newProblem(http.StatusUnprocessableEntity, detail)
	p.Errors = mistakes
	return p
}
