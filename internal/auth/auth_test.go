package auth

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

var (
	office = netip.MustParseAddr("192.0.2.1")
	home   = netip.MustParseAddr("192.0.2.2")
)

func TestOfServersThatStartTogetherOneMakesTheFirstUser(t *testing.T) {
	store, err := NewStore(pgtest.Pool(t), "")
	if err != nil {
		t.Fatal(err)
	}
	printed := make(chan string)
	for range 2 {
		go func() {
			password, _ := store.AddFirstUser(t.Context(), "admin")
			printed <- password
		}()
	}
	if _, err := store.Login(t.Context(), office, "admin", <-printed+<-printed); err != nil {
		t.Errorf("not exactly one password was given out, and the right one: %v", err)
	}
}

func TestRolesFormALadderThatNodeIsNotOn(t *testing.T) {
	for _, c := range []struct {
		have, need Role
		want       bool
	}{{Admin, Viewer, true}, {Operator, Operator, true}, {Operator, Engineer, false}, {Node, Viewer, false}, {Admin, Node, false}, {"", Viewer, false}} {
		if got := c.have.Includes(c.need); got != c.want {
			t.Errorf("%q includes %q: %t", c.have, c.need, got)
		}
	}
}

func TestTheThrottleSlowsAGuesserButNotTheUser(t *testing.T) {
	var throttle throttle
	now := time.Now()
	for i := range 5 {
		if wait := throttle.attempt(now, office, "anna"); wait != 0 {
			t.Fatalf("attempt %d waits %s", i+1, wait)
		}
	}
	if wait := throttle.attempt(now, office, "anna"); wait != 30*time.Second {
		t.Errorf("the sixth attempt waits %s", wait)
	}
	if throttle.attempt(now, home, "anna") != 0 || throttle.attempt(now.Add(30*time.Second), office, "anna") != 0 {
		t.Error("another client, or the same one after its wait, is held up")
	}

	accounts, clients := 0, 0
	for i := range 100 {
		if throttle.attempt(now, netip.MustParseAddr(fmt.Sprintf("2001:db8::%d", i)), fmt.Sprint("user", i)) == 0 {
			accounts++
		}
		if throttle.attempt(now, netip.AddrFrom4([4]byte{198, 51, 100, byte(i)}), "bernd") == 0 {
			clients++
		}
	}
	if accounts != 30 || clients != 30 {
		t.Errorf("one network tried %d accounts and %d clients tried one account; want 30 each", accounts, clients)
	}
}

func TestLoginsAndSessions(t *testing.T) {
	const password = "correct horse battery"
	ctx, pool := t.Context(), pgtest.Pool(t)
	store, _ := NewStore(pool, "")
	anna := Principal{Name: "Anna", Role: Operator, Sites: []string{"a"}}
	if err := store.SaveUser(ctx, anna, "short"); fault.KindOf(err) != fault.Invalid {
		t.Errorf("a short password: %v", err)
	}
	if err := store.SaveUser(ctx, anna, password); err != nil {
		t.Fatal(err)
	}
	if _, err := store.Bearer(ctx, ""); fault.KindOf(err) != fault.Unauthenticated {
		t.Errorf("an empty token, with no administrator's token set: %v", err)
	}

	var secret string
	for range 7 { // right passwords are not counted
		var err error
		if secret, err = store.Login(ctx, office, " anna", password); err != nil {
			t.Fatal(err)
		}
	}
	restarted, _ := NewStore(pool, "")
	if who, err := restarted.Session(ctx, secret); err != nil || who.Name != "anna" || !who.May(Viewer, "a") || who.Sees("b") {
		t.Errorf("the session is %+v, %v", who, err)
	}
	if _, err := pool.Exec(ctx, `UPDATE sessions SET expires_at = now() - interval '1 second'`); err != nil {
		t.Fatal(err)
	}
	restarted, _ = NewStore(pool, "")
	if _, err := restarted.Session(ctx, secret); fault.KindOf(err) != fault.Unauthenticated {
		t.Errorf("an expired session: %v", err)
	}

	for _, name := range []string{"nobody", "a\x00", strings.Repeat("x", 1000), "anna", "anna", "anna", "anna", "anna"} {
		if _, err := store.Login(ctx, office, name, "a wrong password"); fault.KindOf(err) != fault.Unauthenticated {
			t.Errorf("a wrong login as %.10q: %v", name, err)
		}
	}
	if _, err := store.Login(ctx, office, "anna", password); fault.KindOf(err) != fault.Throttled {
		t.Errorf("after five wrong passwords: %v", err)
	}
}

func TestANameOnRecordStandsForOneKindOfActor(t *testing.T) {
	const password = "correct horse battery"
	ctx := t.Context()
	store, _ := NewStore(pgtest.Pool(t), "")
	named := func(name string) Principal { return Principal{Name: name, Role: Viewer, Sites: []string{"a"}} }
	token, _, err := store.CreateToken(ctx, named("ZÄHLER"), "anna", nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"Zähler", "lzh", "Admin-Token", "command line: root"} {
		if err := store.SaveUser(ctx, named(name), password); fault.KindOf(err) != fault.Conflict {
			t.Errorf("the user %s: %v", name, err)
		}
		if _, _, err := store.LoginAs(ctx, "subject", named(name)); fault.KindOf(err) != fault.Conflict {
			t.Errorf("the provider's user %s: %v", name, err)
		}
		if _, _, err := store.CreateToken(ctx, named(name), "anna", nil); (err == nil) != (name == "Zähler") { // a token may be renewed
			t.Errorf("the token %s: %v", name, err)
		}
	}
	// One who has such a name already must still be able to change the password.
	if err := errors.Join(store.SaveUser(With(ctx, System), named(token.Name), password), store.ChangePassword(ctx, office, "zähler", password, password+"!")); err != nil {
		t.Error(err)
	}
}
