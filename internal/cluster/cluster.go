// Package cluster lets several servers share the sites of one database. They know of each other only through that
// database: a Member holds this server's lease and its share of the sites, and a Bus carries live values, commands and
// word of changes as notifications.
//
// Safety rests on two spans that each server measures on its own steady clock. One whose beat has not been confirmed for
// termLength falls silent, and another takes its sites only after watching that beat stand still for evictAfter.
package cluster

import (
	"crypto/rand"
	"time"
)

const (
	beat = 500 * time.Millisecond
	// silence is the time without a word after which a server's values count as stale, and it gets no more sites.
	silence    = 3 * time.Second
	termLength = 5 * time.Second
	evictAfter = 7 * time.Second
)

// sessionPrefix is also known to the triggers that announce changes.
const sessionPrefix = "lzh cluster "

// NewSession returns the application_name for all connections of one run of a server.
func NewSession() string { return sessionPrefix + rand.Text() }
