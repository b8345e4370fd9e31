package sso

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/auth"
)

func TestGroupsGiveTheHighestRoleAtItsOwnSitesOnly(t *testing.T) {
	var groups []Group
	for _, text := range []string{"all=viewer:*", "cn=north,ou=crews=operator:b, a", "south=operator:c,a", "pool=engineer:p"} {
		var g Group
		if err := g.UnmarshalText([]byte(text)); err != nil {
			t.Fatal(err)
		}
		groups = append(groups, g)
	}
	for memberOf, want := range map[string]string{
		"ALL other": " at ", "all": "viewer at *", "all cn=north,ou=crews south": "operator at a, b, c", "south pool all": "engineer at p",
	} {
		var got auth.Principal
		if got.Role, got.Sites = rightsOf(groups, strings.Fields(memberOf)); got.Rights() != want {
			t.Errorf("%s: %s, want %s", memberOf, got.Rights(), want)
		}
	}
}

func TestClaimsAreTextsListsOrNested(t *testing.T) {
	var said claims
	if err := json.Unmarshal([]byte(`{"one": "a", "https://example.org/groups": ["b"], "realm": {"roles": ["c", "d"]}, "number": 7}`), &said); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string][]string{"one": {"a"}, "https://example.org/groups": {"b"}, "realm.roles": {"c", "d"}, "number": nil, "one.x": nil, "none": nil} {
		if got := said.texts(name); !slices.Equal(got, want) {
			t.Errorf("%s: %q", name, got)
		}
	}
}

func TestAConfigurationThatCannotWorkSaysWhy(t *testing.T) {
	for cause, config := range map[string]Config{
		"not an address": {Issuer: "login"}, "must use https": {Issuer: "http://login.example.org"},
		"client's id": {Issuer: "https://login.example.org"}, "one group": {Issuer: "http://localhost:1", ClientID: "lzh"},
	} {
		if _, err := New(config); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%+v: %v", config, err)
		}
	}
}

func FuzzGroup(f *testing.F) {
	for _, seed := range []string{"a=admin:*", "", "=viewer:a", "a=node:a", "a=viewer", "a=viewer:", "a=viewer:../x", "a=:a"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var g Group
		if g.UnmarshalText([]byte(text)) == nil && (g.Name == "" || !g.Role.Includes(auth.Viewer) || len(g.Sites) == 0) {
			t.Errorf("%q gives %+v", text, g)
		}
	})
}
