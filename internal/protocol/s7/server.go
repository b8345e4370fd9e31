package s7

import (
	"errors"
	"io"
)

// serverSize is the size of a message that an S7-300 agrees to.
const serverSize = 240

// Memory is what a controller holds. It refuses with a Refusal.
type Memory interface {
	Read(r Range) ([]byte, error)
	// Write stores those bits of the bytes that are set in mask.
	Write(r Range, bytes []byte, mask byte) error
}

// Serve answers one client as a controller in any rack and slot, until the connection fails or makes no sense.
func Serve(conn io.ReadWriter, memory Memory) error {
	room := make([]byte, maxPacket)
	for in := room[:0]; ; {
		content, size, err := cutPacket(in)
		if size > 0 {
			var answer []byte
			if answer, err = respond(content, memory); err == nil {
				_, err = conn.Write(answer)
			}
			in = room[:copy(room, in[size:])]
		} else if err == nil {
			size, err = conn.Read(room[len(in):])
			in = room[:len(in)+size]
		}
		if err != nil {
			return err
		}
	}
}

func respond(content []byte, memory Memory) ([]byte, error) {
	if content[1] == connectRequest {
		return connectPacket(connectConfirm, 0x0100, 0x0102), nil
	}
	m, err := parseMessage(content)
	if err != nil || m.kind != job || len(m.parameters) < 2 {
		return nil, errMalformed
	}
	answer := message{kind: reply, reference: m.reference, parameters: m.parameters[:2]}
	switch items, wrong := parseItems(m.parameters); {
	case m.parameters[0] == setupFunction:
		answer.parameters = setupParameters(serverSize)
	case m.parameters[0] == readFunction && wrong == nil:
		answer.data = read(memory, items)
	case m.parameters[0] == writeFunction && wrong == nil:
		answer.data, err = write(memory, items, m.data)
	default:
		answer = message{kind: ack, reference: m.reference, failure: uint16(unsupported)}
	}
	if replyHeader+len(answer.parameters)+len(answer.data) > serverSize {
		answer = message{kind: ack, reference: m.reference, failure: 0x8500}
	}
	return answer.packet(), err
}

func read(memory Memory, items []item) (data []byte) {
	for _, it := range items {
		bytes, err := memory.Read(it.Range)
		if it.isBit && err == nil {
			bytes = []byte{bytes[0] >> it.bit & 1}
		}
		if data = (datum{codeOf(err), it.isBit, bytes}).append(data); len(data) > serverSize {
			break
		}
	}
	return data
}

func write(memory Memory, items []item, sent []byte) (codes []byte, err error) {
	data, err := parseData(sent, len(items))
	for i, d := range data {
		it, mask := items[i], byte(0xFF)
		if len(d.bytes) != it.Size {
			return nil, errMalformed
		} else if it.isBit {
			d.bytes, mask = []byte{d.bytes[0] << it.bit}, 1<<it.bit
		}
		codes = append(codes, codeOf(memory.Write(it.Range, d.bytes, mask)))
	}
	return codes, err
}

func codeOf(err error) byte {
	if refusal, ok := errors.AsType[Refusal](err); ok {
		return byte(refusal)
	}
	return accepted
}
