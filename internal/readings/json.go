package readings

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/tabular"
)

// FromJSON reads a list of {point, time, value, cc, last_save, flags}; the last three may be left out.
func FromJSON(data []byte, t Target) (Result, error) {
	u := newUpload(t, func(at spot) string { return fmt.Sprintf("[%d]", at.row) })
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	if !utf8.Valid(data) { // as Windows PowerShell sends it
		text, err := tabular.Decode(data)
		if err != nil {
			return refuse("body", err.Error())
		}
		data = []byte(text)
	}
	// Unlike encoding/json, jsontext refuses a key that stands twice, and so cannot drop a value.
	decoder := jsontext.NewDecoder(bytes.NewBuffer(data))
	if token, err := decoder.ReadToken(); err != nil || token.Kind() != '[' {
		return refuse("body", `the body must be a JSON list such as [{"point": "E01ZAE01EZ", "time": "2026-01-31T08:15:00+01:00", "value": 12.5}]`)
	}
	r := jsonReader{upload: u, decoder: decoder, tracks: make(tracks, len(t.Points))}
	if err := r.readList(); err != nil {
		u.problem(r.at, fmt.Errorf("the JSON is malformed: %w", err))
	}
	u.enter(r.tracks, refuseSkipped)
	return u.result()
}

// jsonReader reads the items of the list. Its methods return an error only if the JSON is malformed,
// so that reading cannot go on.
type jsonReader struct {
	*upload
	decoder *jsontext.Decoder
	tracks  tracks
	at      spot
	faulty  bool // the item has a problem
}

// field is the value of one key. Its kind is 0 if the key is absent.
type field struct {
	kind jsontext.Kind
	text string // a string's content, or the spelling of a number, true or false
}

func (f field) empty() bool { return f.kind == 0 || f.kind == 'n' }

type item struct {
	point, time, value, cc, lastSave field
	status                           point.Status
}

func (r *jsonReader) fault(key string, err error) {
	r.faulty = true
	r.problems.add(fmt.Sprintf("[%d].%.40s", r.at.row, key), err.Error())
}

func (r *jsonReader) readList() error {
	for ; r.decoder.PeekKind() != ']'; r.at.row++ {
		if r.decoder.PeekKind() != '{' {
			if err := r.decoder.SkipValue(); err != nil {
				return err
			}
			r.problem(r.at, errors.New("a reading must be an object with point, time and value"))
			continue
		}
		r.faulty = false
		it, err := r.readItem()
		if err != nil {
			return err
		}
		r.take(it)
	}
	if _, err := r.decoder.ReadToken(); err != nil {
		return err
	}
	if _, err := r.decoder.ReadToken(); !errors.Is(err, io.EOF) {
		return errors.New("there is more after the end of the list")
	}
	return nil
}

func (r *jsonReader) readItem() (it item, err error) {
	if _, err = r.decoder.ReadToken(); err != nil {
		return it, err
	}
	for {
		token, err := r.decoder.ReadToken()
		if err != nil || token.Kind() == '}' {
			return it, err
		}
		switch key := token.String(); key {
		case "point":
			it.point, err = r.readField()
		case "time":
			it.time, err = r.readField()
		case "value":
			it.value, err = r.readField()
		case "cc":
			it.cc, err = r.readField()
		case "last_save":
			it.lastSave, err = r.readField()
		case "flags":
			it.status, err = r.readFlags()
		default:
			r.fault(key, errors.New("unknown key; the keys are point, time, value, cc, last_save and flags"))
			err = r.decoder.SkipValue()
		}
		if err != nil {
			return it, err
		}
	}
}

func (r *jsonReader) readField() (field, error) {
	kind := r.decoder.PeekKind()
	if kind == '{' || kind == '[' {
		return field{kind: kind}, r.decoder.SkipValue()
	}
	token, err := r.decoder.ReadToken()
	if err != nil {
		return field{}, err
	}
	return field{kind: kind, text: token.String()}, nil
}

func (r *jsonReader) readFlags() (status point.Status, err error) {
	if r.decoder.PeekKind() != '[' {
		f, err := r.readField()
		if !f.empty() {
			r.fault("flags", errors.New(`must be a list such as ["f1"]`))
		}
		return 0, err
	}
	if _, err := r.decoder.ReadToken(); err != nil {
		return 0, err
	}
	for r.decoder.PeekKind() != ']' {
		f, err := r.readField()
		if err != nil {
			return 0, err
		}
		flag, err := parseFlag(f.text)
		if err != nil {
			r.fault("flags", err)
		}
		status |= flag
	}
	_, err = r.decoder.ReadToken()
	return status, err
}

// take checks an item and adds it to its point's track.
func (r *jsonReader) take(it item) {
	m, err := r.timeOf(it.time)
	if err != nil {
		r.fault("time", err)
	}
	if it.point.kind != '"' {
		r.fault("point", errors.New("must be a point's address, as a string"))
		return
	}
	index, err := r.find(it.point.text)
	if errors.Is(err, errNoPoint) {
		err = fmt.Errorf("%.80q: %w", it.point.text, err)
	}
	if err != nil {
		r.fault("point", err)
		return
	}
	p, s := &r.points[index], point.Sample{Status: it.status}
	if s.Value, err = jsonValue(p, it); err != nil {
		r.fault("value", err)
		return
	}
	lastSave := point.NoValue()
	if !it.lastSave.empty() {
		if lastSave, err = jsonNumber(it.lastSave); err != nil {
			r.fault("last_save", err)
			return
		}
	}
	cc, ok := parseBool(it.cc.text)
	if !it.cc.empty() && (!ok || it.cc.text == "") {
		r.fault("cc", errors.New("must be true or false"))
	} else if err := p.setDiscontinuity(&s, cc, lastSave); err != nil {
		r.fault("cc", err)
	}
	if m.filled = true; !r.faulty {
		r.tracks.add(index, m, s)
	}
}

func (r *jsonReader) timeOf(f field) (moment, error) {
	if f.kind != '"' {
		return moment{}, errors.New(`must be a string such as "2026-01-31T08:15:00+01:00"`)
	}
	stamp, err := period.ParseStamp(f.text)
	if err != nil {
		return moment{}, err
	}
	return r.moment(stamp, r.at)
}

func jsonValue(p *Point, it item) (float64, error) {
	switch {
	case it.value.empty() && it.status.Has(point.SensorFault):
		return point.NoValue(), nil
	case it.value.empty():
		return 0, errors.New("the value is missing; only a reading with the flag f1 may have none")
	case it.value.kind != '0' && p.Kind.HasStates():
		if v, ok := p.state(it.value.text); ok {
			return v, nil
		}
		return 0, p.noState(it.value.text)
	}
	v, err := jsonNumber(it.value)
	if err != nil {
		return 0, err
	}
	return v, p.checkNumber(v)
}

func jsonNumber(f field) (float64, error) {
	if f.kind != '0' {
		return 0, errors.New("must be a finite number, without quotes")
	}
	v, err := strconv.ParseFloat(f.text, 64)
	if err != nil {
		return 0, fmt.Errorf("%.40s is too large a number", f.text)
	}
	return v, nil
}
