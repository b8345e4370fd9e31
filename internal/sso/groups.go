package sso

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/auth"
)

// Group gives the members of a provider's group a role at some sites.
type Group struct {
	Name  string
	Role  auth.Role
	Sites []string
}

// UnmarshalText reads GROUP=ROLE:SITE,SITE. The group's name may have any character.
func (g *Group) UnmarshalText(text []byte) error {
	at := strings.LastIndexByte(string(text), '=')
	role, sites, complete := strings.Cut(string(text[at+1:]), ":")
	if at < 1 || !complete {
		return fmt.Errorf("%q: write GROUP=ROLE:SITE,SITE, with * for all sites", text)
	}
	*g = Group{string(text[:at]), auth.Role(role), strings.FieldsFunc(sites, func(r rune) bool { return r == ',' || r == ' ' })}
	if !g.Role.Includes(auth.Viewer) {
		return fmt.Errorf("%q: the role is viewer, operator, engineer or admin", text)
	}
	if err := (auth.Principal{Name: "group", Role: g.Role, Sites: g.Sites}).Check(); err != nil {
		return fmt.Errorf("%q: %w", text, err)
	}
	return nil
}

// rightsOf returns the highest role that any of a user's groups has, and the sites of the groups with that role.
// A user has one role everywhere, so the sites of lower groups would give more than they were meant to.
func rightsOf(groups []Group, memberOf []string) (role auth.Role, sites []string) {
	for _, g := range groups {
		switch {
		case !slices.Contains(memberOf, g.Name):
		case g.Role == role:
			sites = append(sites, g.Sites...)
		case !role.Includes(g.Role):
			role, sites = g.Role, slices.Clone(g.Sites)
		}
	}
	if slices.Contains(sites, auth.AllSites) {
		return role, []string{auth.AllSites}
	}
	slices.Sort(sites)
	return role, slices.Compact(sites)
}

// claims is what a provider says of a user.
type claims map[string]json.RawMessage

// texts returns a claim that is a text or a list of texts. Points in the name lead into objects, unless a claim has
// that very name.
func (c claims) texts(name string) (texts []string) {
	value, ok := c[name]
	if outer, rest, nested := strings.Cut(name, "."); !ok && nested {
		var inner claims
		if json.Unmarshal(c[outer], &inner) != nil {
			return nil
		}
		return inner.texts(rest)
	}
	if json.Unmarshal(value, &texts) == nil {
		return texts
	}
	var text string
	if json.Unmarshal(value, &text) != nil {
		return nil
	}
	return []string{text}
}
