package auth

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base32"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/pquerna/otp/hotp"

	"github.com/lzh-scada/lzh/internal/fault"
)

const (
	// codeSeconds is how long one code of RFC 6238 stands. The one before and the one after count too.
	codeSeconds = 30
	secretBytes = 20
	// ticketLife is the time between a right password and its code.
	ticketLife = 5 * time.Minute
)

var (
	// ErrWrongCode is the error of a second factor's code that is wrong, old or used.
	ErrWrongCode = fault.New(fault.Unauthenticated, "the code is wrong, or has been used")
	errOldTicket = fault.New(fault.Unauthenticated, "the login has taken too long")
)

// CodeNeeded is the error of a login whose password is right, and which goes on with LoginWithCode.
type CodeNeeded struct{ Ticket Ticket }

func (*CodeNeeded) Error() string { return "the login needs the code of a second factor" }

// Ticket proves that a user has just given the right password. It is signed with that user's stored secrets, so it
// ends when either changes.
type Ticket string

func ticketOf(name string, expires int64, passwordHash, secret string) Ticket {
	signature := hmac.New(sha256.New, []byte(passwordHash+secret))
	fmt.Fprintf(signature, "%d:%s", expires, name)
	return Ticket(fmt.Sprintf("%x:%d:%s", signature.Sum(nil), expires, name))
}

func (t Ticket) parts() (expires int64, name string) {
	_, rest, _ := strings.Cut(string(t), ":")
	seconds, name, _ := strings.Cut(rest, ":")
	expires, _ = strconv.ParseInt(seconds, 10, 64)
	return expires, name
}

// User returns the name of the user that the ticket claims to be of.
func (t Ticket) User() string {
	_, name := t.parts()
	return name
}

// NewSecondFactor returns a secret for an authenticator app.
func NewSecondFactor() string {
	secret := make([]byte, secretBytes)
	_, _ = rand.Read(secret) // never fails
	return base32.StdEncoding.EncodeToString(secret)
}

// SecondFactorURL returns a secret as an authenticator app reads it from a QR code.
func SecondFactorURL(name, secret string) string {
	return "otpauth://totp/lzh:" + strings.ReplaceAll(url.PathEscape(name), ":", "%3A") + "?issuer=lzh&secret=" + url.QueryEscape(secret)
}

// stepOf returns the time step that a code is of, or 0.
func stepOf(secret, code string, now time.Time) int64 {
	for step := now.Unix()/codeSeconds + 1; step >= now.Unix()/codeSeconds-1; step-- {
		if hotp.Validate(strings.Join(strings.Fields(code), ""), uint64(step), secret) {
			return step
		}
	}
	return 0
}

// LoginWithCode finishes a login, and returns the secret of a new session.
func (s *Store) LoginWithCode(ctx context.Context, ticket Ticket, code string) (string, error) {
	expires, name := ticket.parts()
	if !printable(name) || time.Now().Unix() > expires {
		return "", errOldTicket
	}
	a, err := s.account(ctx, name)
	if err != nil && !errors.Is(err, pgx.ErrNoRows) {
		return "", err
	}
	if a.secret == "" || !hmac.Equal([]byte(ticket), []byte(ticketOf(name, expires, a.passwordHash, a.secret))) {
		return "", errOldTicket
	}
	if err := s.spendCode(ctx, a, code); err != nil {
		return "", err
	}
	return s.startSession(ctx, a.Principal, SessionLife)
}

// spendCode accepts a code once. Whoever gets here knows the password, so guesses count alike from any address.
func (s *Store) spendCode(ctx context.Context, a account, code string) error {
	anywhere, key := netip.IPv4Unspecified(), "\x00"+a.Name
	if wait := s.throttle.attempt(time.Now(), anywhere, key); wait > 0 {
		return fault.New(fault.Throttled, "too many wrong codes; try again in %.0f seconds", math.Ceil(wait.Seconds()))
	}
	tag, err := s.pool.Exec(ctx, `UPDATE users SET totp_step = $2 WHERE name = $1 AND totp_step < $2`, a.Name, stepOf(a.secret, code, time.Now()))
	if err == nil && tag.RowsAffected() == 0 {
		return ErrWrongCode
	}
	s.throttle.forgive(anywhere, key)
	return err
}

// AddSecondFactor gives a user who has none a second factor.
func (s *Store) AddSecondFactor(ctx context.Context, client netip.Addr, name, password, secret, code string) error {
	if raw, err := base32.StdEncoding.DecodeString(secret); err != nil || len(raw) != secretBytes {
		return fault.New(fault.Invalid, "secret: use the one that the page has shown")
	}
	if _, err := s.verify(ctx, client, name, password); err != nil {
		return err
	}
	step := stepOf(secret, code, time.Now())
	if step == 0 {
		return ErrWrongCode
	}
	tag, err := s.pool.Exec(ctx, `UPDATE users SET totp_secret = $2, totp_step = $3 WHERE name = $1 AND totp_secret IS NULL`, name, secret, step)
	if err == nil && tag.RowsAffected() == 0 {
		return fault.New(fault.Conflict, "%s has a second factor already", name)
	}
	return err
}

// DropSecondFactor removes the second factor of a user who still has it.
func (s *Store) DropSecondFactor(ctx context.Context, client netip.Addr, name, password, code string) error {
	a, err := s.verify(ctx, client, name, password)
	if err != nil || a.secret == "" {
		return err
	}
	if err := s.spendCode(ctx, a, code); err != nil {
		return err
	}
	return s.ResetSecondFactor(ctx, name)
}

// ResetSecondFactor removes a user's second factor without asking for it.
func (s *Store) ResetSecondFactor(ctx context.Context, name string) error {
	_, err := s.pool.Exec(ctx, `UPDATE users SET totp_secret = NULL, totp_step = 0 WHERE name = $1`, name)
	return err
}
