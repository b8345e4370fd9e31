package r3964

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

// Words is the range of words that carry data in one direction. They count from 0; those before are the header.
type Words struct{ First, Last int }

// The two directions.
var (
	In  = Words{6, 127} // from the controller
	Out = Words{8, 129} // to it
)

// Place is where a value lies in an image.
type Place struct {
	Word int
	Bit  int // of a number.Bit; 0 is the lowest
	Type number.Type
}

func (p Place) String() string {
	if p.Type == number.Bit {
		return fmt.Sprintf("word:%d.%d", p.Word, p.Bit)
	}
	return fmt.Sprintf("word:%d:%s", p.Word, p.Type)
}

// Size returns how many words the place touches.
func (p Place) Size() int { return (p.Type.Bits() + 15) / 16 }

// Overlaps reports whether two places share a bit.
func (p Place) Overlaps(o Place) bool {
	if p.Type == number.Bit && o.Type == number.Bit {
		return p == o
	}
	return p.Word < o.Word+o.Size() && o.Word < p.Word+p.Size()
}

// Parse reads a place such as 8 or 8.3, with the name of its type or none.
func (w Words) Parse(address, typeName string) (p Place, err error) {
	word, bit, isBit := strings.Cut(address, ".")
	if p.Word, err = strconv.Atoi(word); err != nil {
		return Place{}, fmt.Errorf("%q is no number of a word", word)
	}
	known := true
	switch {
	case isBit && typeName != "":
		return Place{}, errors.New("a bit has no type")
	case isBit:
		if p.Bit, err = strconv.Atoi(bit); err != nil || p.Bit < 0 || p.Bit > 15 {
			return Place{}, fmt.Errorf("bit %q is not from 0 to 15", bit)
		}
		p.Type = number.Bit
	case typeName != "":
		p.Type, known = number.Parse(typeName)
	}
	if !known || !isBit && p.Type == number.Bit {
		return Place{}, fmt.Errorf("%q is none of the types %s", typeName, strings.Join(number.Names(8), ", "))
	}
	if p.Word < w.First || p.Word > w.Last-p.Size()+1 {
		return Place{}, fmt.Errorf("%s is not within the words %d to %d", p, w.First, w.Last)
	}
	return p, nil
}

// Layout is how the words of an image lie in a block.
type Layout struct {
	Offset    int // words of header beyond the usual ones
	BigEndian bool
}

// Size returns the bytes of an image that ends with a word.
func (l Layout) Size(lastWord int) int { return 2 * (l.Offset + lastWord + 1) }

// byteOf returns the position of a value's nth byte, counted from its lowest.
func (l Layout) byteOf(p Place, n int) int {
	if l.BigEndian {
		n = 2*p.Size() - 1 - n
	}
	return l.Size(p.Word-1) + n
}

// Get returns the value at a place.
func (l Layout) Get(image []byte, p Place) (float64, error) {
	if len(image) < l.Size(p.Word+p.Size()-1) {
		return 0, fmt.Errorf("the image ends with word %d", len(image)/2-l.Offset-1)
	}
	var raw uint64
	for n := range 2 * p.Size() {
		raw |= uint64(image[l.byteOf(p, n)]) << (8 * n)
	}
	return p.Type.Decode(raw >> p.Bit)
}

// Put sets a place, which the image must have, to a value that fits its type.
func (l Layout) Put(image []byte, p Place, value float64) {
	if p.Type == number.Bit {
		b := &image[l.byteOf(p, p.Bit/8)]
		*b = *b&^(1<<(p.Bit%8)) | byte(value)<<(p.Bit%8)
		return
	}
	for n, raw := 0, p.Type.Encode(value); n < 2*p.Size(); n++ {
		image[l.byteOf(p, n)] = byte(raw >> (8 * n))
	}
}
