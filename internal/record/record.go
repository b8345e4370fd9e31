// Package record defines what a running site writes down, and its form in the spool: one byte for the
// type, the site's key as a varint, and the body. Values are a binary batch; the rare types are JSON.
package record

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/point"
)

// The type bytes. They are stored, so none is ever reused.
const (
	typeValues byte = iota + 1
	typeAlarm
	typeCommand
	typeAlive
	typeMark
	typeSetting
	typeLog
	typeProgram
	typeAudit
)

// Record is one entry of the spool. At most one field besides Site is set.
type Record struct {
	Site    point.SiteKey
	Values  []byte // in the form of package batch
	Alarm   *Alarm
	Command *Command
	Alive   *Alive
	Setting *Setting
	Log     *Log
	Program *Program
	Audit   *Audit
}

// Alive says that the site was running at a time. History stores only changes, so this is what tells
// a value that stood still from one that nobody watched.
type Alive struct {
	Time point.Millis `json:"time"`
}

// Log is a line of a site's log, about a point or from a program.
type Log struct {
	Time    point.Millis `json:"time"`
	Point   string       `json:"point,omitempty"`
	Program string       `json:"program,omitempty"`
	Text    string       `json:"text"`
}

// Audit is something that a person or a token has done or tried. It names its site by id, since there may be none.
type Audit struct {
	Time    point.Millis `json:"time"`
	Actor   string       `json:"actor"`
	Client  string       `json:"client,omitempty"`
	Action  string       `json:"action"`
	Site    string       `json:"site,omitempty"`
	Subject string       `json:"subject,omitempty"`
	Done    bool         `json:"done"`
	Detail  string       `json:"detail,omitempty"`
}

// AppendValues appends the record of a site's samples.
func AppendValues(dst []byte, site point.SiteKey, samples []point.Keyed) []byte {
	return batch.Append(appendHead(dst, typeValues, site), samples)
}

// AppendAlarm appends the record of an alarm transition.
func AppendAlarm(dst []byte, site point.SiteKey, alarm Alarm) []byte {
	return appendJSON(appendHead(dst, typeAlarm, site), alarm)
}

// AppendCommand appends the record of a command.
func AppendCommand(dst []byte, site point.SiteKey, command Command) []byte {
	return appendJSON(appendHead(dst, typeCommand, site), command)
}

// AppendAlive appends a site's sign of life.
func AppendAlive(dst []byte, site point.SiteKey, t point.Millis) []byte {
	return appendJSON(appendHead(dst, typeAlive, site), Alive{t})
}

// AppendSetting appends the record of what a point is set to.
func AppendSetting(dst []byte, site point.SiteKey, setting Setting) []byte {
	return appendJSON(appendHead(dst, typeSetting, site), setting)
}

// AppendLog appends a line of a site's log.
func AppendLog(dst []byte, site point.SiteKey, line Log) []byte {
	return appendJSON(appendHead(dst, typeLog, site), line)
}

// AppendProgram appends the record of a program's state.
func AppendProgram(dst []byte, site point.SiteKey, program Program) []byte {
	return appendJSON(appendHead(dst, typeProgram, site), program)
}

// AppendAudit appends an entry for the audit trail.
func AppendAudit(dst []byte, entry Audit) []byte {
	return appendJSON(appendHead(dst, typeAudit, 0), entry)
}

// AppendMark appends a record that says nothing. Once it is delivered, all before it are.
func AppendMark(dst []byte) []byte { return appendHead(dst, typeMark, 0) }

// IsHistory reports whether a record is one of values or a sign of life.
func IsHistory(data []byte) bool {
	return len(data) > 0 && (data[0] == typeValues || data[0] == typeAlive)
}

func appendHead(dst []byte, recordType byte, site point.SiteKey) []byte {
	return binary.AppendUvarint(append(dst, recordType), uint64(site))
}

// body is a record that is stored as JSON.
type body interface {
	Alarm | Command | Alive | Setting | Log | Program | Audit
}

func appendJSON[T body](dst []byte, body T) []byte {
	data, err := json.Marshal(body)
	if err != nil {
		panic(err) // the bodies hold only texts, integers and Numbers, which cannot fail
	}
	return append(dst, data...)
}

// Decode reads a record. Its Values share memory with data.
func Decode(data []byte) (Record, error) {
	if len(data) == 0 {
		return Record{}, errors.New("the record is empty")
	}
	site, n := binary.Uvarint(data[1:])
	if n <= 0 || site > math.MaxInt32 {
		return Record{}, errors.New("the record names no site")
	}
	r, body := Record{Site: point.SiteKey(site)}, data[1+n:]
	var err error
	switch data[0] {
	case typeValues:
		r.Values = body
	case typeAlarm:
		r.Alarm, err = decodeJSON[Alarm](body)
	case typeCommand:
		r.Command, err = decodeJSON[Command](body)
	case typeAlive:
		r.Alive, err = decodeJSON[Alive](body)
	case typeSetting:
		r.Setting, err = decodeJSON[Setting](body)
	case typeLog:
		r.Log, err = decodeJSON[Log](body)
	case typeProgram:
		r.Program, err = decodeJSON[Program](body)
	case typeAudit:
		r.Audit, err = decodeJSON[Audit](body)
	case typeMark:
	default:
		err = fmt.Errorf("unknown record type %d", data[0])
	}
	return r, err
}

func decodeJSON[T body](data []byte) (*T, error) {
	body := new(T)
	return body, json.Unmarshal(data, body)
}

// Number returns value as an optional number, which is nil unless it is finite.
func Number(value float64) *float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return &value
}
