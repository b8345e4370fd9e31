// Package chunk compresses a run of one point's samples without loss.
//
// A chunk is a version byte, a stream of bits, and a CRC-32C of both. The stream has the number of
// samples and then columns: the times and the flags as series, LastSave's bits as residuals, and,
// for the samples that have a value, the form, the integers as a series and the corrections as
// residuals.
package chunk

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"

	"github.com/lzh-scada/lzh/internal/point"
)

// MaxSamples is the most samples in one chunk.
const MaxSamples = 1024

const (
	version      = 1
	checksumSize = 4
	// flagNoValue is the lowest bit of a sample's flags; its status is above it.
	flagNoValue = 1
)

// ErrCorrupt is the cause of every error of Decode.
var ErrCorrupt = errors.New("corrupt chunk")

var (
	castagnoli  = crc32.MakeTable(crc32.Castagnoli)
	noValueBits = math.Float64bits(point.NoValue())
)

// Codec holds the working memory for one chunk at a time. Its zero value is ready for use.
type Codec struct {
	column, corrections [MaxSamples]int64
	values              [MaxSamples]float64
}

// Append appends the chunk of 1 to MaxSamples samples, whose times must ascend strictly, to dst.
func (c *Codec) Append(dst []byte, samples []point.Sample) []byte {
	w := bitWriter{data: append(dst, version)}
	w.number(uint64(len(samples)))
	column := c.column[:len(samples)]
	for i := range samples {
		column[i] = int64(samples[i].Time)
	}
	w.series(column)

	values := c.values[:0]
	for i := range samples {
		if column[i] = int64(samples[i].Status) << 1; math.Float64bits(samples[i].Value) == noValueBits {
			column[i] |= flagNoValue
		} else {
			values = append(values, samples[i].Value)
		}
	}
	w.series(column)

	for i := range samples {
		column[i] = int64(math.Float64bits(samples[i].LastSave))
	}
	w.residuals(column)

	if len(values) > 0 {
		f := chooseForm(values)
		for i, value := range values {
			column[i], c.corrections[i] = f.split(value)
		}
		w.write(uint64(f), formBits)
		w.series(column[:len(values)])
		w.residuals(c.corrections[:len(values)])
	}
	data := w.finish()
	return binary.LittleEndian.AppendUint32(data, crc32.Checksum(data[len(dst):], castagnoli))
}

// Decode appends a chunk's samples to dst. After an error it returns dst with the length it had.
func (c *Codec) Decode(dst []point.Sample, data []byte) ([]point.Sample, error) {
	end := len(data) - checksumSize
	switch {
	case end < 1:
		return dst, fmt.Errorf("%w: it is cut short", ErrCorrupt)
	case data[0] != version:
		return dst, fmt.Errorf("%w: it has format %d, and this lzh reads format %d", ErrCorrupt, data[0], version)
	case binary.LittleEndian.Uint32(data[end:]) != crc32.Checksum(data[:end], castagnoli):
		return dst, fmt.Errorf("%w: its checksum is wrong", ErrCorrupt)
	}
	r := bitReader{data: data[1:end]}
	count := r.number()
	if count < 1 || count > MaxSamples {
		return dst, fmt.Errorf("%w: it claims %d samples", ErrCorrupt, count)
	}
	all := slices.Grow(dst, int(count))[:len(dst)+int(count)]
	if c.readColumns(&r, all[len(dst):]); !r.done() {
		return dst, fmt.Errorf("%w: its columns are malformed", ErrCorrupt)
	}
	return all, nil
}

func (c *Codec) readColumns(r *bitReader, samples []point.Sample) {
	column := c.column[:len(samples)]
	r.series(column)
	for i, t := range column {
		samples[i].Time = point.Millis(t)
		r.failed = r.failed || i > 0 && t <= column[i-1]
	}

	r.series(column)
	values := 0
	for i, flags := range column {
		samples[i].Status = point.Status(flags >> 1)
		if samples[i].Value = point.NoValue(); flags&flagNoValue == 0 {
			samples[i].Value = 0
			values++
		}
	}

	r.residuals(column)
	for i, bits := range column {
		samples[i].LastSave = math.Float64frombits(uint64(bits))
	}

	if values == 0 {
		return
	}
	f := form(r.read(formBits))
	r.series(column[:values])
	r.residuals(c.corrections[:values])
	next := 0
	for i := range samples {
		if samples[i].HasValue() {
			samples[i].Value = f.join(column[next], c.corrections[next])
			next++
		}
	}
}
