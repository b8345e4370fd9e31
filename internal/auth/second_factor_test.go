package auth

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
)

// rfcSecret is "12345678901234567890".
const rfcSecret = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"

func TestCodesAreThoseOfRFC6238(t *testing.T) {
	for _, c := range []struct {
		code       string
		time, step int64
	}{
		{"287082", 59, 1}, {"081 804", 1111111109, 0x23523EC}, {"005924", 1234567890, 0x273EF07},
		{"005924", 1234567890 - 30, 0x273EF07}, {"005924", 1234567890 + 59, 0x273EF07},
		{"005924", 1234567890 - 31, 0}, {"005924", 1234567890 + 60, 0}, {"5924", 1234567890, 0}, {"", 1234567890, 0},
	} {
		if got := stepOf(rfcSecret, c.code, time.Unix(c.time, 0)); got != c.step {
			t.Errorf("%+v: step %d", c, got)
		}
	}
}

func TestACodeCountsOnceAndOnlyAfterThePassword(t *testing.T) {
	t.Parallel()
	const password = "a long enough password"
	ctx, client, anna := t.Context(), netip.MustParseAddr("192.0.2.1"), Principal{Name: "anna", Role: Viewer, Sites: []string{"a"}}
	store, err := NewStore(pgtest.Pool(t), "")
	first, _ := totp.GenerateCode(rfcSecret, time.Now())
	if err = errors.Join(err, store.SaveUser(ctx, anna, password)); err == nil {
		err = store.AddSecondFactor(ctx, client, "anna", password, rfcSecret, first)
	}
	if err != nil {
		t.Fatal(err)
	}
	secret, err := store.Login(ctx, client, "anna", password)
	needed, ok := errors.AsType[*CodeNeeded](err)
	if !ok || secret != "" {
		t.Fatalf("the password alone gives %q, %v", secret, err)
	}
	a, _ := store.account(ctx, "anna")
	next, _ := totp.GenerateCode(rfcSecret, time.Now().Add(30*time.Second))
	for _, c := range []struct {
		ticket Ticket
		code   string
		want   error
	}{
		{Ticket("00:9999999999:anna"), next, errOldTicket},
		{Ticket(strings.Replace(string(needed.Ticket), ":", ":1", 1)), next, errOldTicket},
		{ticketOf("anna", time.Now().Unix()-1, a.passwordHash, a.secret), next, errOldTicket},
		{ticketOf("nobody", 9999999999, "", ""), next, errOldTicket},
		{needed.Ticket, first, ErrWrongCode},
		{needed.Ticket, next, nil},
		{needed.Ticket, next, ErrWrongCode},
	} {
		if _, err := store.LoginWithCode(ctx, c.ticket, c.code); !errors.Is(err, c.want) {
			t.Errorf("%+v: %v", c, err)
		}
	}
	for range 5 {
		_, err = store.LoginWithCode(ctx, needed.Ticket, "x")
	}
	if fault.KindOf(err) != fault.Throttled {
		t.Errorf("the seventh wrong code: %v", err)
	}
}
