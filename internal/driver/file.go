package driver

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/lzh-scada/lzh/internal/atomicfile"
)

// File is a value that outlasts a restart, if it has a folder.
type File[T any] struct{ Dir, Name string }

// Load returns what was saved last, or the zero T.
func (f File[T]) Load() (value T, err error) {
	if f.Dir == "" {
		return value, nil
	}
	path := filepath.Join(f.Dir, f.Name)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return value, nil
	} else if err != nil {
		return value, err
	}
	if err := json.Unmarshal(data, &value); err != nil {
		return value, fmt.Errorf("%s is damaged: %w", path, err)
	}
	return value, nil
}

// Save replaces the value, so that a power cut leaves either the old or the new one.
func (f File[T]) Save(value T) error {
	if f.Dir == "" {
		return nil
	}
	if err := os.MkdirAll(f.Dir, 0o700); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(f.Dir, f.Name), func(w io.Writer) error { return json.NewEncoder(w).Encode(value) })
}
