package bacnet

import (
	"errors"
	"fmt"
)

// Reference names a property of an object, or one element of it.
type Reference struct {
	Object   ObjectID
	Property Property
	Indexed  bool
	Index    uint32 // from 1; 0 is the number of elements
}

// Of returns a whole property of the object.
func (id ObjectID) Of(p Property) Reference { return Reference{Object: id, Property: p} }

// At returns one element of an array.
func (ref Reference) At(index uint32) Reference {
	ref.Indexed, ref.Index = true, index
	return ref
}

func (ref Reference) String() string {
	if ref.Indexed {
		return fmt.Sprintf("%s %s[%d]", ref.Object, ref.Property, ref.Index)
	}
	return fmt.Sprintf("%s %s", ref.Object, ref.Property)
}

// Result is what a property holds, or why that cannot be had.
type Result struct {
	Reference
	Values []Value
	Err    error
	Order  uint64 // of the frame that brought it; see Message
}

// One returns the result's only value, or else a Null.
func (r Result) One() Value {
	if len(r.Values) != 1 {
		return Value{}
	}
	return r.Values[0]
}

func (w writer) property(tag byte, ref Reference) writer {
	if w = w.unsigned(tag, uint32(ref.Property)); ref.Indexed {
		return w.unsigned(tag+1, ref.Index)
	}
	return w
}

func (r *reader) property(tag byte, object ObjectID) Reference {
	ref := object.Of(Property(r.unsigned(tag)))
	if r.has(tag + 1) {
		return ref.At(r.unsigned(tag + 1))
	}
	return ref
}

func encodeRead(ref Reference) writer { return writer{}.object(0, ref.Object).property(1, ref) }

func decodeRead(data []byte) (Reference, error) {
	r := &reader{rest: data}
	ref := r.property(1, r.object(0))
	return ref, r.end()
}

func encodeReadAck(result Result) writer {
	return encodeRead(result.Reference).enclosed(3, result.Values)
}

// DecodeReadAck reads the answer to a ReadProperty.
func DecodeReadAck(data []byte) (Result, error) {
	r := &reader{rest: data}
	result := Result{Reference: r.property(1, r.object(0)), Values: r.enclosed(3)}
	return result, r.end()
}

// grouped writes each run of items that belong to one object under that object.
func grouped(count int, objectAt func(int) ObjectID, write func(writer, int) writer) (w writer) {
	for i := range count {
		if i == 0 || objectAt(i) != objectAt(i-1) {
			w = w.object(0, objectAt(i)).open(1)
		}
		if w = write(w, i); i == count-1 || objectAt(i) != objectAt(i+1) {
			w = w.close(1)
		}
	}
	return w
}

func encodeReadMultiple(refs []Reference) writer {
	return grouped(len(refs), func(i int) ObjectID { return refs[i].Object }, func(w writer, i int) writer { return w.property(0, refs[i]) })
}

func decodeReadMultiple(data []byte) (refs []Reference, err error) {
	r := &reader{rest: data}
	for first := true; first || r.more(); first = false {
		object := r.object(0)
		for r.expect(1, opening); r.within(1); {
			refs = append(refs, r.property(0, object))
		}
	}
	return refs, r.end()
}

func encodeReadMultipleAck(results []Result) writer {
	return grouped(len(results), func(i int) ObjectID { return results[i].Object }, func(w writer, i int) writer {
		w = w.property(2, results[i].Reference)
		if refusal, refused := errors.AsType[Refusal](results[i].Err); refused {
			return w.open(5).refusal(refusal).close(5)
		}
		return w.enclosed(4, results[i].Values)
	})
}

// DecodeReadMultipleAck reads the answer to a ReadPropertyMultiple.
func DecodeReadMultipleAck(data []byte) (results []Result, err error) {
	r := &reader{rest: data}
	for r.more() {
		object := r.object(0)
		for r.expect(1, opening); r.within(1); {
			result := Result{Reference: r.property(2, object)}
			if r.skips(5, opening) {
				result.Err = r.refusal()
				r.expect(5, closing)
			} else {
				result.Values = r.enclosed(4)
			}
			results = append(results, result)
		}
	}
	return results, r.end()
}

// Write is a WriteProperty. A Null gives up the priority.
type Write struct {
	Result
	Priority uint32 // from 1, the strongest, to 16; 0 if it has none
}

func (write Write) encode() writer {
	if write.Priority == 0 {
		return encodeReadAck(write.Result)
	}
	return encodeReadAck(write.Result).unsigned(4, write.Priority)
}

// DecodeWrite reads a WriteProperty.
func DecodeWrite(data []byte) (write Write, err error) {
	r := &reader{rest: data}
	write.Reference, write.Values = r.property(1, r.object(0)), r.enclosed(3)
	if r.has(4) {
		if write.Priority = r.unsigned(4); write.Priority < 1 || write.Priority > 16 {
			r.fail()
		}
	}
	return write, r.end()
}
