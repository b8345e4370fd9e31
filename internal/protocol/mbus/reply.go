package mbus

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
)

// Reply is a meter's data.
type Reply struct {
	Identity
	Primary byte // the address that it has answered with
	Access  byte // counts the meter's replies
	Status  byte
	Records []Record
	More    bool // another telegram follows
}

const (
	variableHeader = 12
	fixedSize      = 16
	filler         = 0x2F
)

var errCutShort = errors.New("it is cut short")

// ParseReply reads the content of a meter's frame.
func ParseReply(content []byte) (Reply, error) {
	if len(content) == 0 {
		return Reply{}, errCutShort
	}
	switch kind, data := content[0], content[1:]; {
	case kind == VariableData && len(data) >= variableHeader:
		return parseVariable(data)
	case kind == fixedData && len(data) == fixedSize:
		return parseFixed(data), nil
	case kind == VariableData || kind == fixedData:
		return Reply{}, errCutShort
	case kind == applicationError:
		return Reply{}, fmt.Errorf("the meter reports the application error %X", data[:min(len(data), 1)])
	default:
		return Reply{}, fmt.Errorf("its data are of the kind %02X, which lzh cannot read", kind)
	}
}

func parseVariable(data []byte) (Reply, error) {
	reply := Reply{Identity: ReadIdentity(data), Access: data[8], Status: data[9]}
	// Meters that do not encrypt leave anything in this field. Those that do begin with two fillers once decrypted.
	mode, rest := data[11]&0x1F, data[variableHeader:]
	if (mode == 5 || mode == 7) && data[10]>>4 > 0 && !bytes.HasPrefix(rest, []byte{filler, filler}) {
		return Reply{}, errors.New("its data are encrypted")
	}
	for c := (cursor{rest: rest}); len(c.rest) > 0; {
		if c.rest[0] == filler {
			c.take(1)
			continue
		}
		record, err := c.record()
		if err != nil {
			// What follows a record that cannot be read has no known start, and the numbers of later telegrams' would shift.
			return Reply{}, fmt.Errorf("record %d: %w", len(reply.Records), err)
		}
		reply.Records, reply.More = append(reply.Records, record), record.Function == MoreFollow
	}
	return reply, nil
}

// The bits of the status in fixed data.
const (
	fixedBinary = 0x01
	fixedStored = 0x02
)

// sameButStored is the unit of a second counter that is the first one's value at a fixed date.
const sameButStored = 0x3E

func parseFixed(data []byte) Reply {
	reply := Reply{Identity: Identity{ID: binary.LittleEndian.Uint32(data), Medium: data[6]>>6 | data[7]>>6<<2}, Access: data[4], Status: data[5]}
	for i := range 2 {
		r, code := Record{}, data[6+i]&0x3F
		if reply.Status&fixedStored != 0 {
			r.Storage = 1
		}
		if code == sameButStored {
			r.Storage, code = 1, data[6]&0x3F
		}
		r.Meaning = fixedUnits.find(code)
		if counter := data[8+4*i:][:4]; reply.Status&fixedBinary != 0 {
			r.Number = float64(binary.LittleEndian.Uint32(counter))
		} else {
			r.readBCD(counter)
		}
		reply.Records = append(reply.Records, r)
	}
	return reply
}
