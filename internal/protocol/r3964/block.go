// Package r3964 is the procedure 3964R, and the process images that AEG Modicon controllers exchange by it.
package r3964

import (
	"bytes"
	"errors"
	"fmt"
)

// The control characters.
const (
	STX = 0x02
	ETX = 0x03
	DLE = 0x10
	NAK = 0x15
)

// MaxBlock is the most data that a block may have: an image with the longest header fits.
const MaxBlock = 1024

// What can be wrong with a block.
var (
	ErrCheck   = errors.New("the block check is wrong")
	ErrLoneDLE = errors.New("a DLE in the block is not doubled")
	ErrTooLong = fmt.Errorf("the block has more than %d bytes", MaxBlock)
)

// Encode returns what is sent once the partner has answered STX.
func Encode(data []byte) []byte {
	block := append(bytes.ReplaceAll(data, []byte{DLE}, []byte{DLE, DLE}), DLE, ETX)
	var check byte
	for _, b := range block {
		check ^= b
	}
	return append(block, check)
}

// Decode undoes Encode. It asks next for no byte beyond the block.
func Decode(next func() (byte, error)) ([]byte, error) {
	data, check := []byte{}, byte(0)
	for escaped := false; len(data) <= MaxBlock; {
		b, err := next()
		if err != nil {
			return nil, err
		}
		switch check ^= b; {
		case !escaped && b == DLE:
			escaped = true
		case !escaped || b == DLE:
			data, escaped = append(data, b), false
		case b != ETX:
			return nil, ErrLoneDLE
		default:
			if b, err = next(); err != nil {
				return nil, err
			} else if b != check {
				return nil, ErrCheck
			}
			return data, nil
		}
	}
	return nil, ErrTooLong
}

// DescribeWith puts a traced frame into words, and leaves the data of a block to content.
func DescribeWith(frame []byte, content func(data []byte) string) string {
	if len(frame) == 1 {
		if name, ok := map[byte]string{STX: "STX: may I send?", DLE: "DLE: yes", NAK: "NAK: no"}[frame[0]]; ok {
			return name
		}
	}
	data, err := Decode(bytes.NewReader(frame).ReadByte)
	if errors.Is(err, ErrCheck) || errors.Is(err, ErrLoneDLE) || errors.Is(err, ErrTooLong) {
		return err.Error()
	} else if err != nil {
		return "noise, or a block that broke off"
	}
	return content(data)
}

// Describe puts a traced frame of the Modicon coupling into words.
func Describe(frame []byte, _ bool) string {
	return DescribeWith(frame, func(data []byte) string {
		if len(data)%2 != 0 {
			return fmt.Sprintf("%d bytes, which are no whole words", len(data))
		}
		return fmt.Sprintf("image of %d words", len(data)/2)
	})
}
