package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/site"
)

type checkCommand struct {
	File *os.File `arg:"" help:"A site document in YAML or JSON; - is standard input."`
	JSON bool     `help:"Print the points as JSON."`
}

// readSite reads and checks a site document, and prints its mistakes.
func readSite(file *os.File, library site.Library) (*site.Document, error) {
	data, err := io.ReadAll(io.LimitReader(file, document.MaxBytes+1))
	if err != nil {
		return nil, err
	}
	doc, err := library.Read(data, "", drivers.All())
	if wrong, ok := errors.AsType[*document.Error](err); ok {
		fmt.Fprintln(os.Stderr, wrong)
		return nil, fmt.Errorf("%s is refused", file.Name())
	}
	return doc, err
}

func (c *checkCommand) Run() error {
	doc, err := readSite(c.File, site.Library{})
	if err != nil {
		return err
	}
	if !c.JSON {
		fmt.Printf("%s is sound: site %s, devices: %d, points: %d\n", c.File.Name(), doc.ID, len(doc.Devices), len(doc.Points))
		return nil
	}
	out := json.NewEncoder(os.Stdout)
	out.SetIndent("", "  ")
	return out.Encode(struct {
		Points []site.Point `json:"points"`
	}{append([]site.Point{}, doc.Points...)})
}
