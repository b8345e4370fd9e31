package chunk

import (
	"encoding/binary"
	"math/bits"
)

// lengthBits is the width of a field that holds a number from 0 to 64.
const lengthBits = 7

// bitWriter appends bits to bytes, the lowest bit first.
type bitWriter struct {
	data    []byte
	pending uint64
	used    uint // bits of pending, below 64
}

// write appends a value that fits into n bits, n being at most 64.
func (w *bitWriter) write(value uint64, n uint) {
	w.pending |= value << w.used
	if w.used += n; w.used >= 64 {
		w.data = binary.LittleEndian.AppendUint64(w.data, w.pending)
		w.used -= 64
		w.pending = value >> (n - w.used)
	}
}

// number appends a value of any size, after its length.
func (w *bitWriter) number(value uint64) {
	n := uint(bits.Len64(value))
	w.write(uint64(n), lengthBits)
	w.write(value, n)
}

func (w *bitWriter) finish() []byte {
	return binary.LittleEndian.AppendUint64(w.data, w.pending)[:len(w.data)+int(w.used+7)/8]
}

// bitReader reads what a bitWriter wrote. Past the end it reads zeros, which done then reports.
type bitReader struct {
	data   []byte
	at     uint // in bits
	failed bool
}

// peekBits is how many bits of peek's result are valid at the least.
const peekBits = 57

func (r *bitReader) peek() uint64 {
	if i := r.at / 8; i+8 <= uint(len(r.data)) {
		return binary.LittleEndian.Uint64(r.data[i:]) >> (r.at % 8)
	}
	var tail [8]byte
	copy(tail[:], r.data[min(r.at/8, uint(len(r.data))):])
	return binary.LittleEndian.Uint64(tail[:]) >> (r.at % 8)
}

func (r *bitReader) read(n uint) uint64 {
	if n > 64 {
		r.failed = true
		return 0
	}
	if n > peekBits {
		low := r.read(32)
		return low | r.read(n-32)<<32
	}
	value := r.peek() & (1<<n - 1)
	r.at += n
	return value
}

func (r *bitReader) number() uint64 { return r.read(uint(r.read(lengthBits))) }

// done reports whether all reads were valid and ended in the last byte.
func (r *bitReader) done() bool { return !r.failed && (r.at+7)/8 == uint(len(r.data)) }

func zigzag(n int64) uint64 { return uint64(n<<1 ^ n>>63) }

func unzigzag(u uint64) int64 { return int64(u>>1) ^ -int64(u&1) }
