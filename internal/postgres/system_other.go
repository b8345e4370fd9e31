//go:build !linux

package postgres

import (
	"errors"
	"syscall"
)

// childAttributes only lets the package build: StartEmbedded refuses systems other than Linux.
func childAttributes(*syscall.Credential) *syscall.SysProcAttr { return nil }

// limitSilence leaves dead connections to the keep-alive probes.
func limitSilence(string, string, syscall.RawConn) error { return nil }

// allocate only lets the package build, like childAttributes.
func allocate(string, int64) error { return errors.ErrUnsupported }
