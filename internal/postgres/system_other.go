//go:build !linux

package postgres

import "syscall"

// childAttributes only lets the package build: StartEmbedded refuses systems other than Linux.
func childAttributes(*syscall.Credential) *syscall.SysProcAttr { return nil }

// limitSilence leaves dead connections to the keep-alive probes.
func limitSilence(string, string, syscall.RawConn) error { return nil }
