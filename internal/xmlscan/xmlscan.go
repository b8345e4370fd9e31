// Package xmlscan streams the XML in users' files within limits, so that its size costs no memory.
package xmlscan

import (
	"encoding/xml"
	"fmt"
	"io"
)

// The limits of a text.
const (
	MaxToken = 4 << 20 // bytes of one tag or text
	MaxDepth = 64
)

// LimitError says which limit a text is past.
type LimitError string

func (e LimitError) Error() string { return string(e) }

// Scanner reads XML in UTF-8, whatever encoding that declares. It expands no entities of the text's own.
type Scanner struct {
	allowance *io.LimitedReader
	decoder   *xml.Decoder
	depth     int
}

// New returns a scanner.
func New(r io.Reader) *Scanner {
	s := &Scanner{allowance: &io.LimitedReader{R: r}}
	s.decoder = xml.NewDecoder(s.allowance)
	s.decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	return s
}

// Token is that of xml.Decoder, but fails with a LimitError past a limit.
func (s *Scanner) Token() (xml.Token, error) {
	s.allowance.N = MaxToken
	token, err := s.decoder.Token()
	if s.allowance.N == 0 {
		return nil, LimitError(fmt.Sprintf("the XML has a tag or text of more than %d MB", MaxToken>>20))
	}
	switch token.(type) {
	case xml.StartElement:
		if s.depth++; s.depth > MaxDepth {
			return nil, LimitError(fmt.Sprintf("the XML is nested more than %d deep", MaxDepth))
		}
	case xml.EndElement:
		s.depth--
	}
	return token, err
}

// Attribute returns the value of an element's attribute in any name space, or "".
func Attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
