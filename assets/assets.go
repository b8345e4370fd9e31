// Package assets holds what the browser loads besides the pages: styles, scripts and translations.
package assets

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"strings"
	"sync"
)

// Prefix is the path under which Serve answers.
const Prefix = "/assets/"

// Files are all assets.
//
//go:embed css js translations icon.svg icons worker/worker.js lib/uplot/*.js lib/uplot/*.css lib/uplot/LICENSE
var Files embed.FS

// Profiles are the device profiles, which only the server reads.
//
//go:embed profiles
var Profiles embed.FS

// fingerprint changes with any file. One for all lets modules import each other by relative paths.
var fingerprint = sync.OnceValue(func() string {
	hash := sha256.New()
	_ = fs.WalkDir(Files, ".", func(name string, _ fs.DirEntry, _ error) error { // embedded files cannot fail
		data, _ := Files.ReadFile(name) // a folder has none
		_, err := fmt.Fprintf(hash, "%s %d %s", name, len(data), data)
		return err
	})
	return fmt.Sprintf("%x", hash.Sum(nil)[:6])
})

// URL returns the address of a file, such as "js/shell.js".
func URL(name string) string { return Prefix + fingerprint() + "/" + name }

// Version tells one set of assets from another.
func Version() string { return fingerprint() }

// URLs returns the addresses of all files that a page may load.
func URLs() (urls []string) {
	_ = fs.WalkDir(Files, ".", func(name string, entry fs.DirEntry, _ error) error { // embedded files cannot fail
		if !entry.IsDir() && !strings.HasSuffix(name, ".d.ts") && !strings.HasPrefix(name, "worker/") {
			urls = append(urls, URL(name))
		}
		return nil
	})
	return urls
}

// Serve answers for the addresses that URL gives. Their content never changes, so browsers keep it.
func Serve(w http.ResponseWriter, r *http.Request) {
	name, current := strings.CutPrefix(r.URL.Path, URL(""))
	if file, err := fs.Stat(Files, name); !current || err != nil || file.IsDir() {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
	http.ServeFileFS(w, r, Files, name)
}
