// Package version knows which version of lzh this is.
package version

import "runtime/debug"

// Get returns the version that the binary was built from.
func Get() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
