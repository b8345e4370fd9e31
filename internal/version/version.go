// Package version knows which version of lzh this is.
package version

import "runtime/debug"

// release is set by `make dist`.
var release string

// Get returns the version that the binary was built from.
func Get() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
