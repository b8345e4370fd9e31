package driver

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/lzh-scada/lzh/internal/atomicfile"
)

// Keeper keeps small files. Reading one that it lacks gives fs.ErrNotExist.
type Keeper interface {
	Read(path string) ([]byte, error)
	// Write replaces a file, so that a power cut leaves either the old or the new one.
	Write(path string, content []byte) error
}

// Disk is the Keeper of this machine's files.
type Disk struct{}

func (Disk) Read(path string) ([]byte, error) { return os.ReadFile(path) }

func (Disk) Write(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// File is a value that outlasts a restart, if its environment has a folder.
type File[T any] struct {
	keeper Keeper
	path   string // "": nothing is kept
}

// NewFile returns the file of a name in the environment's folder.
func NewFile[T any](env Env, name string) File[T] {
	if env.Dir == "" {
		return File[T]{}
	}
	return File[T]{cmp.Or[Keeper](env.Shared, Disk{}), filepath.Join(env.Dir, name)}
}

// Load returns what was saved last, or the zero T.
func (f File[T]) Load() (value T, err error) {
	if f.path == "" {
		return value, nil
	}
	data, err := f.keeper.Read(f.path)
	if errors.Is(err, fs.ErrNotExist) {
		return value, nil
	} else if err != nil {
		return value, err
	}
	if err := json.Unmarshal(data, &value); err != nil {
		return value, fmt.Errorf("%s is damaged: %w", f.path, err)
	}
	return value, nil
}

// Save replaces the value.
func (f File[T]) Save(value T) error {
	data, err := json.Marshal(value)
	if f.path == "" || err != nil {
		return err
	}
	return f.keeper.Write(f.path, data)
}
