package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/readings"
	"github.com/lzh-scada/lzh/internal/simulate"
	"github.com/lzh-scada/lzh/internal/site"
)

type simulateCommand struct {
	File   *os.File `arg:"" name:"site-file" help:"A site document in YAML or JSON; - is standard input."`
	From   string   `required:"" help:"The start. Without an offset it is in the site's zone." placeholder:"TIME"`
	To     string   `required:"" help:"The end, which is not included." placeholder:"TIME"`
	Inputs string   `help:"A table of values for the site's points, in the form of readings." placeholder:"CSV" type:"existingfile"`
	JSON   bool     `help:"Print the result as JSON."`
}

func (c *simulateCommand) Run(ctx context.Context) error {
	doc, err := readSite(c.File, site.Library{})
	if err != nil {
		return err
	}
	if len(doc.Calendars) > 0 {
		return fmt.Errorf("the site follows the shared calendar %q, which only the centre has; use the centre's dry run", doc.Calendars[0])
	}
	from, err := period.ParseTime(c.From, doc.Zone())
	if err != nil {
		return fmt.Errorf("--from: %w", err)
	}
	to, err := period.ParseTime(c.To, doc.Zone())
	if err != nil {
		return fmt.Errorf("--to: %w", err)
	}
	inputs, err := c.readInputs(doc)
	if err != nil {
		return err
	}
	result, err := simulate.Run(ctx, doc, point.At(from), point.At(to), inputs)
	if err != nil {
		return err
	}
	if c.JSON {
		return json.NewEncoder(os.Stdout).Encode(result)
	}
	return printResult(result)
}

func (c *simulateCommand) readInputs(doc *site.Document) ([]engine.Reading, error) {
	if c.Inputs == "" {
		return nil, nil
	}
	data, err := os.ReadFile(c.Inputs)
	if err != nil {
		return nil, err
	}
	inputs, skipped, err := simulate.ReadInputs(doc, data, readings.Options{})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.Inputs, err)
	}
	for _, heading := range skipped {
		fmt.Fprintf(os.Stderr, "%s: %q matches no point and is skipped\n", c.Inputs, heading)
	}
	return inputs, nil
}

func printResult(result simulate.Result) error {
	type row struct {
		time time.Time
		text string
	}
	var rows []row
	for _, c := range result.Commands {
		value := c.State
		if value == "" {
			value = fmt.Sprint(c.Value)
		}
		rows = append(rows, row{c.Time, fmt.Sprintf("%s  %s = %s", c.Program, c.Point, value)})
	}
	for _, a := range result.Adjustments {
		rows = append(rows, row{a.Time, fmt.Sprintf("%s  %s has %s", a.Program, a.Point, a.Parameters)})
	}
	for _, l := range result.Log {
		rows = append(rows, row{l.Time, fmt.Sprintf("%s  %q", l.Program, l.Text)})
	}
	slices.SortStableFunc(rows, func(a, b row) int { return a.time.Compare(b.time) })
	out := bufio.NewWriter(os.Stdout)
	for _, r := range rows {
		_, _ = fmt.Fprintln(out, r.time.Format("Mon 2006-01-02 15:04:05 MST "), r.text)
	}
	for _, c := range result.Conflicts {
		_, _ = fmt.Fprintf(out, "conflict: %s all write %s.%s\n", strings.Join(c.Programs, ", "), c.Point, c.Field)
	}
	_, _ = fmt.Fprintln(out, "commands:", len(result.Commands))
	return out.Flush()
}
