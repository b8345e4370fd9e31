package auth

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"

	"github.com/lzh-scada/lzh/internal/fault"
)

// The length of a password, in characters.
const (
	MinPassword = 12
	MaxPassword = 256
)

// argon2id's cost. Each hash states its own, so these can be raised without locking anyone out.
const (
	argonMemoryKiB = 19 * 1024
	argonPasses    = 2
	argonThreads   = 1
	saltBytes      = 16
	hashBytes      = 32
)

var hashEncoding = base64.RawStdEncoding

// hasher computes few hashes at a time, which bounds the memory and processor that logins can take.
type hasher struct{ slots chan struct{} }

func newHasher() hasher { return hasher{slots: make(chan struct{}, 2)} }

func (h hasher) derive(ctx context.Context, password string, salt []byte, passes, memory uint32, threads uint8) ([]byte, error) {
	select {
	case h.slots <- struct{}{}:
		defer func() { <-h.slots }()
		return argon2.IDKey([]byte(password), salt, passes, memory, threads, hashBytes), nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// hash returns the password's hash in the PHC string format.
func (h hasher) hash(ctx context.Context, password string) (string, error) {
	if n := utf8.RuneCountInString(password); n < MinPassword || n > MaxPassword {
		return "", fault.New(fault.Invalid, "password: use %d to %d characters", MinPassword, MaxPassword)
	}
	salt := make([]byte, saltBytes)
	_, _ = rand.Read(salt) // never fails
	key, err := h.derive(ctx, password, salt, argonPasses, argonMemoryKiB, argonThreads)
	return fmt.Sprintf("$argon2id$v=%d$m=%d,t=%d,p=%d$%s$%s", argon2.Version, argonMemoryKiB, argonPasses, argonThreads,
		hashEncoding.EncodeToString(salt), hashEncoding.EncodeToString(key)), err
}

// matches reports whether the password has the hash. With no readable hash it takes as long as with
// one, so that the time of a refusal does not tell which users exist.
func (h hasher) matches(ctx context.Context, password, hash string) (bool, error) {
	memory, passes, threads := uint32(argonMemoryKiB), uint32(argonPasses), uint8(argonThreads)
	var salt, want []byte
	if parts := strings.Split(hash, "$"); len(parts) == 6 && parts[1] == "argon2id" {
		if _, err := fmt.Sscanf(parts[3], "m=%d,t=%d,p=%d", &memory, &passes, &threads); err == nil {
			salt, _ = hashEncoding.DecodeString(parts[4])
			want, _ = hashEncoding.DecodeString(parts[5])
		}
	}
	key, err := h.derive(ctx, password, salt, max(passes, 1), memory, max(threads, 1))
	return err == nil && subtle.ConstantTimeCompare(key, want) == 1, err
}

// NewPassword returns a random password of 100 bits that is easy to copy by eye.
func NewPassword() string {
	text := strings.ToLower(rand.Text())
	return text[:5] + "-" + text[5:10] + "-" + text[10:15] + "-" + text[15:20]
}
