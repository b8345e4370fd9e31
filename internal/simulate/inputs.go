package simulate

import (
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/readings"
	"github.com/lzh-scada/lzh/internal/site"
)

// ReadInputs reads a table as an upload of readings would be read, and returns the headings that it skipped.
func ReadInputs(doc *site.Document, table []byte, options readings.Options) (inputs []engine.Reading, skipped []string, err error) {
	target := readings.Target{Zone: doc.Zone()}
	for i, p := range doc.Points {
		target.Points = append(target.Points, readings.Point{Key: point.Key(i), Address: p.Address, Text: p.Text, Kind: p.Kind, States: p.StateTexts()})
	}
	read, err := readings.FromTable(table, target, options)
	for _, series := range read.Series {
		p := &doc.Points[series.Key]
		scale := p.ReadingScale()
		for _, sample := range series.Samples {
			inputs = append(inputs, engine.Reading{Address: p.Address, Sample: scale.Sample(sample)})
		}
	}
	return inputs, read.Skipped, err
}
