package spool

import (
	"encoding/binary"
	"hash/crc32"
	"math"
)

// A frame is a header and a payload. The header holds, in little-endian order:
//
//	 0  sequence number (8 bytes)
//	 8  length of the payload (4)
//	12  checksum of the payload (4)
//	16  checksum of the 16 bytes before (4)
//
// The header's own checksum lets a reader find the next frame after damage. It starts from the
// spool's salt, so that a frame of another spool inside a payload is not taken for one of ours.
const headerSize = 20

// sealLength in place of a length marks a seal: the header that ends a cleanly closed spool and
// holds the next sequence number.
const sealLength = math.MaxUint32

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(data []byte) uint32 { return crc32.Checksum(data, castagnoli) }

type header struct {
	seq    uint64
	length uint32
	sum    uint32
}

func (h header) append(dst []byte, salt uint32) []byte {
	start := len(dst)
	dst = binary.LittleEndian.AppendUint64(dst, h.seq)
	dst = binary.LittleEndian.AppendUint32(dst, h.length)
	dst = binary.LittleEndian.AppendUint32(dst, h.sum)
	return binary.LittleEndian.AppendUint32(dst, crc32.Update(salt, castagnoli, dst[start:]))
}

// parseHeader reads the header at the start of data, and reports whether it is whole and intact.
func parseHeader(data []byte, salt uint32) (header, bool) {
	if len(data) < headerSize || binary.LittleEndian.Uint32(data[16:]) != crc32.Update(salt, castagnoli, data[:16]) {
		return header{}, false
	}
	return header{
		seq:    binary.LittleEndian.Uint64(data),
		length: binary.LittleEndian.Uint32(data[8:]),
		sum:    binary.LittleEndian.Uint32(data[12:]),
	}, true
}
