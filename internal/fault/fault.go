// Package fault gives errors a kind, so that the pages and the API answer them alike, and so that a
// message meant for the user can be told from one meant for the log.
package fault

import (
	"errors"
	"fmt"
)

// Kind says why a request failed.
type Kind int

// The kinds of failure.
const (
	Internal        Kind = iota // our mistake; the message is not for the user
	Invalid                     // the request makes no sense
	Unauthenticated             // nobody is logged in
	Forbidden                   // the role or the sites are too small
	NotFound
	Conflict // the request is sound, but not as things stand
	TooLarge
	Throttled
	Unavailable // try again later
)

// Error is a failure with a message for the user.
type Error struct {
	Kind    Kind
	Message string
}

func (e *Error) Error() string { return e.Message }

// New returns an error of a kind, formatted like fmt.Sprintf.
func New(kind Kind, format string, args ...any) error {
	return &Error{Kind: kind, Message: fmt.Sprintf(format, args...)}
}

// KindOf returns the kind of err, which is Internal unless it wraps an *Error.
func KindOf(err error) Kind {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Kind
	}
	return Internal
}
