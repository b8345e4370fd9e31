package tabular

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// survey is what must be known of a workbook before excelize streams its rows.
type survey struct {
	// unclear holds the texts that look like 1.234. Streamed rows do not tell them from numbers.
	unclear map[string]bool
}

// surveyWorkbook refuses a workbook that is too large unpacked, or that has a sheet which is not
// well-formed: excelize would end that sheet at the fault, in silence.
func surveyWorkbook(data []byte) (survey, error) {
	s := survey{unclear: map[string]bool{}}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return s, damaged(err)
	}
	var size uint64
	for _, part := range archive.File {
		if size += min(part.UncompressedSize64, MaxBytes+1); size > MaxBytes {
			return s, fmt.Errorf("the workbook is larger than %d MB unpacked; split it, or save it as CSV", MaxBytes>>20)
		}
	}
	for _, part := range archive.File {
		name := strings.ToLower(part.Name)
		if strings.HasSuffix(name, "sharedstrings.xml") || strings.Contains(name, "worksheets") && strings.HasSuffix(name, ".xml") {
			if err := s.read(part); err != nil {
				return s, damaged(err)
			}
		}
	}
	return s, nil
}

func (s survey) read(part *zip.File) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	var text []byte
	inText := false
	for decoder := xml.NewDecoder(content); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		switch token := token.(type) {
		case xml.StartElement:
			switch token.Name.Local {
			case "si": // a shared string
				inText, text = true, text[:0]
			case "c": // a cell
				inText, text = slices.ContainsFunc(token.Attr, marksText), text[:0]
			case "v": // a cell's value, after its formula
				text = text[:0]
			}
		case xml.CharData:
			if inText {
				text = append(text, token...)
			}
		case xml.EndElement:
			if inText && (token.Name.Local == "si" || token.Name.Local == "c") {
				inText = false
				s.add(trim(string(text)))
			}
		}
	}
}

func marksText(a xml.Attr) bool {
	return a.Name.Local == "t" && (a.Value == "str" || a.Value == "inlineStr")
}

func (s survey) add(text string) {
	if n, ok := splitNumber(text); ok && n.ambiguous() {
		s.unclear[text] = true
	}
}
