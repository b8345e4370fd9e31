package transport

import (
	"fmt"
	"io"
	"sync"
)

// shares holds what drivers have opened together.
type shares struct {
	mu    sync.Mutex
	byKey map[string]*share
}

type share struct {
	value io.Closer
	users int
}

// Share returns the process's one value under a key, such as the socket that all devices of a protocol use, for
// protocols in which devices speak unasked. The first user opens it, which must not take long, and the
// release of the last closes it.
func Share[T io.Closer](ls *Lines, key string, open func() (T, error)) (value T, release func(), err error) {
	s := &ls.shares
	s.mu.Lock()
	defer s.mu.Unlock()
	held := s.byKey[key]
	if held == nil {
		if value, err = open(); err != nil {
			return value, nil, err
		}
		if s.byKey == nil {
			s.byKey = map[string]*share{}
		}
		held = &share{value: value}
		s.byKey[key] = held
	}
	value, same := held.value.(T)
	if !same {
		return value, nil, fmt.Errorf("%s is in use for another protocol", key)
	}
	held.users++
	return value, sync.OnceFunc(func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if held.users--; held.users == 0 {
			delete(s.byKey, key)
			_ = value.Close() // nobody is left to tell
		}
	}), nil
}
