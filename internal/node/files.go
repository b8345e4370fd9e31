package node

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/lzh-scada/lzh/internal/atomicfile"
)

// formatVersion is that of the files beside the spool.
const formatVersion = 1

// stored is the content of a file.
type stored[T any] struct {
	Format  int `json:"format"`
	Content T   `json:"content"`
}

// load reads a file, and returns false if there is none.
func load[T any](path string, into *T) (found bool, err error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	var file stored[json.RawMessage]
	if err = json.Unmarshal(data, &file); err == nil && file.Format > formatVersion {
		return false, fmt.Errorf("%s has format %d, and this lzh reads format %d; run a newer lzh", path, file.Format, formatVersion)
	}
	if err == nil {
		err = json.Unmarshal(file.Content, into)
	}
	if err != nil {
		return false, fmt.Errorf("%s is damaged (%w); delete it, and the node gets what it held from the centre", path, err)
	}
	return true, nil
}

// save replaces a file, so that a power cut leaves either the old or the new one.
func save[T any](path string, content T) error {
	return atomicfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(stored[T]{formatVersion, content}) })
}
