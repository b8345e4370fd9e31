package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/pointlist"
	"github.com/lzh-scada/lzh/internal/site"
	"github.com/lzh-scada/lzh/internal/tabular"
)

type checkCommand struct {
	File       *os.File          `arg:"" help:"A site document in YAML or JSON, or a point list in CSV, xlsx or a format of ETS; - is standard input."`
	Companions []string          `arg:"" optional:"" type:"existingfile" help:"Further files of the list, such as an EDE file's state texts; by default those beside it that are named alike."`
	JSON       bool              `help:"Print the points as JSON."`
	Decimal    string            `help:"point or comma, where a point list does not show which." placeholder:"MARK"`
	Choice     map[string]string `help:"Settles what a point list leaves open, such as numbering=from_1." placeholder:"NAME=VALUE"`
	Match      map[string]string `help:"Gives a point list's column its key." placeholder:"HEADING=KEY"`
}

func readAll(file *os.File) ([]byte, error) {
	return io.ReadAll(io.LimitReader(file, document.MaxBytes+1))
}

// readSite reads and checks a site document, and prints its mistakes.
func readSite(file *os.File, library site.Library) (*site.Document, error) {
	data, err := readAll(file)
	if err != nil {
		return nil, err
	}
	doc, err := library.Read(data, "", drivers.All())
	return doc, printMistakes(file, err)
}

// printMistakes prints those that an error lists, and returns what is left to say.
func printMistakes(file *os.File, err error) error {
	if wrong, ok := errors.AsType[*document.Error](err); ok {
		fmt.Fprintln(os.Stderr, wrong)
		return fmt.Errorf("%s is refused", file.Name())
	}
	return err
}

func (c *checkCommand) Run() error {
	data, err := readAll(c.File)
	if err != nil {
		return err
	}
	in := &pointlist.Input{Files: []pointlist.File{{Name: filepath.Base(c.File.Name()), Data: data}}}
	in.Choices, in.Matches = c.Choice, c.Match
	if in.Decimal, err = tabular.ParseDecimal(c.Decimal); err != nil {
		return err
	}
	check := checkDocument
	if isPointList(in) {
		if check, err = checkPointList, c.addCompanions(in); err != nil {
			return err
		}
	}
	points, summary, err := check(in)
	if err != nil {
		return printMistakes(c.File, err)
	}
	if !c.JSON {
		fmt.Printf("%s is sound: %s, points: %d\n", c.File.Name(), summary, len(points))
		return nil
	}
	out := json.NewEncoder(os.Stdout)
	out.SetIndent("", "  ")
	return out.Encode(pointlist.JSON{Points: append([]site.Point{}, points...)})
}

func (c *checkCommand) addCompanions(in *pointlist.Input) error {
	paths := c.Companions
	if len(paths) == 0 {
		folder := filepath.Dir(c.File.Name())
		beside, _ := os.ReadDir(folder) // a list is also read without them
		for _, entry := range beside {
			if pointlist.Accompanies(entry.Name(), in.Files[0].Name) {
				paths = append(paths, filepath.Join(folder, entry.Name()))
				fmt.Fprintln(os.Stderr, "reading", entry.Name(), "with it")
			}
		}
	}
	for _, path := range paths {
		file, err := os.Open(path) //nolint:gosec // the user names it
		if err != nil {
			return err
		}
		data, err := readAll(file)
		if err := errors.Join(err, file.Close()); err != nil {
			return err
		}
		in.Files = append(in.Files, pointlist.File{Name: filepath.Base(path), Data: data})
	}
	return nil
}

// isPointList goes by the content. The name decides for a file too faulty to tell, so that it gets the
// messages that fit it.
func isPointList(in *pointlist.Input) bool {
	extension := strings.ToLower(filepath.Ext(in.Files[0].Name))
	if extension == ".yaml" || extension == ".yml" {
		return false
	}
	_, known := pointlist.Recognise(in)
	return known || slices.Contains([]string{".csv", ".tsv", ".xlsx", ".xls", ".esf", ".xml"}, extension)
}

func checkDocument(in *pointlist.Input) (points []site.Point, summary string, err error) {
	doc, err := site.Read(in.Files[0].Data, "", drivers.All())
	if err != nil {
		return nil, "", err
	}
	return doc.Points, fmt.Sprintf("site %s, devices: %d", doc.ID, len(doc.Devices)), nil
}

func checkPointList(in *pointlist.Input) (points []site.Point, summary string, err error) {
	list, err := pointlist.Read(in)
	if err != nil {
		return nil, "", err
	}
	for _, s := range list.Skipped {
		fmt.Fprintf(os.Stderr, "skipped %s, %q: %s\n", s.Where, s.Name, s.Reason)
	}
	for _, note := range list.Notes {
		fmt.Fprintln(os.Stderr, note)
	}
	for _, choice := range list.Choices {
		if choice.Guessed {
			fmt.Fprintf(os.Stderr, "assumed --choice %s=%s, of %s\n", choice.Name, choice.Value, strings.Join(choice.Options, ", "))
		}
	}
	if err := list.Err(); err != nil {
		return nil, "", err
	}
	points = list.Points()
	return points, "a point list (" + list.Format + ")", pointlist.Locate(site.CheckPoints(points), points, list)
}
