// Package steppedclock lets a test set the wall clock of one process, and leaves its monotonic clock alone. The
// fault test links it into a copy of lzh; no released binary has it. It needs Linux on amd64.
//
// Go's runtime reads both clocks through a pointer to the kernel's clock_gettime. The package points that at a
// function which adds an offset to the wall clock. The offset is a little-endian int64 of seconds in the file that
// STEPPED_CLOCK names, so it can be changed at any time.
package steppedclock

import (
	"os"
	"syscall"
)

var (
	offset *byte   // in the mapped file
	kernel uintptr // its clock_gettime
)

// install returns false if the runtime has no such pointer.
func install() bool

func init() {
	file, err := os.Open(os.Getenv("STEPPED_CLOCK"))
	if err != nil {
		panic(err)
	}
	defer file.Close()
	mapped, err := syscall.Mmap(int(file.Fd()), 0, 8, syscall.PROT_READ, syscall.MAP_SHARED)
	if err != nil {
		panic(err)
	}
	if offset = &mapped[0]; !install() {
		panic("this kernel has no vDSO")
	}
}
