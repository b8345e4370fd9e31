// Package auth knows who is asking: users with passwords and sessions, programs with tokens, and the
// role and sites of each.
package auth

import (
	"context"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/site"
)

// Role is what a principal may do at its sites. From viewer to admin, each includes those before it.
type Role string

// The roles.
const (
	Viewer   Role = "viewer"   // reads
	Operator Role = "operator" // commands, acknowledges and enters readings
	Engineer Role = "engineer" // changes sites and schematics
	Admin    Role = "admin"    // manages users and tokens
	Node     Role = "node"     // is a building's node; it has none of the others' rights
)

var ladder = []Role{Viewer, Operator, Engineer, Admin}

// Includes reports whether the role has all the rights of the other.
func (r Role) Includes(other Role) bool {
	have, need := slices.Index(ladder, r), slices.Index(ladder, other)
	return r == other || need >= 0 && have >= need
}

// AllSites stands in a list of sites for every site, present and future.
const AllSites = "*"

const maxName = 64

// Principal is a user or a token. The zero Principal may do nothing.
type Principal struct {
	Name  string   `json:"name"`
	Role  Role     `json:"role"`
	Sites []string `json:"sites"`
}

// System is lzh itself, when it acts on the command line's behalf.
var System = Principal{Name: "lzh", Role: Admin, Sites: []string{AllSites}}

// Sees reports whether the site is one of the principal's. Sees(AllSites) asks whether all are.
func (p Principal) Sees(siteID string) bool {
	return slices.Contains(p.Sites, AllSites) || slices.Contains(p.Sites, siteID)
}

// May reports whether the principal has the role at the site.
func (p Principal) May(role Role, siteID string) bool { return p.Role.Includes(role) && p.Sees(siteID) }

// Covers reports whether each of the other's sites is one of the principal's.
func (p Principal) Covers(other Principal) bool {
	return !slices.ContainsFunc(other.Sites, func(id string) bool { return !p.Sees(id) })
}

// Rights puts the role and the sites into words.
func (p Principal) Rights() string { return string(p.Role) + " at " + strings.Join(p.Sites, ", ") }

// Check refuses a principal that cannot be stored.
func (p Principal) Check() error {
	switch {
	case p.Name == "" || utf8.RuneCountInString(p.Name) > maxName || !printable(p.Name) || strings.TrimSpace(p.Name) != p.Name:
		return fault.New(fault.Invalid, "name: use 1 to %d printable characters, with no space at either end", maxName)
	case p.Role != Node && !slices.Contains(ladder, p.Role):
		return fault.New(fault.Invalid, "role: use viewer, operator, engineer, admin or node")
	case len(p.Sites) == 0:
		return fault.New(fault.Invalid, `sites: the list is empty; name the sites, or "*" for all of them`)
	case slices.ContainsFunc(p.Sites, func(id string) bool { return id != AllSites && !site.ValidID(id) }):
		return fault.New(fault.Invalid, `sites: each entry is a site's id, or "*" for all of them`)
	default:
		return nil
	}
}

func printable(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) })
}

type contextKey struct{}

// With returns a context that carries the principal.
func With(ctx context.Context, p Principal) context.Context {
	return context.WithValue(ctx, contextKey{}, p)
}

// From returns the context's principal, which is the zero Principal if there is none.
func From(ctx context.Context) Principal {
	p, _ := ctx.Value(contextKey{}).(Principal)
	return p
}
