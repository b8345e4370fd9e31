package tabular

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/lzh-scada/lzh/internal/xmlscan"
)

// workbook streams the parts of an xlsx file (ECMA-376) that hold values. Libraries load whole parts, and a few
// kilobytes of such a file can stand for gigabytes there.
type workbook struct {
	parts    map[string]*zip.File // those not yet read, by partName
	sheets   []sheetPart
	texts    []string // that cells refer to by their index
	date1904 bool
}

// sheetPart is a visible sheet, and the id of the relation that leads to it.
type sheetPart struct{ name, relation string }

// relation leads from one part to another.
type relation struct{ kind, target string }

// readWorkbook only counts the cells of a large workbook at first, since a few bytes can stand for thousands.
func readWorkbook(data []byte, maxRows int) ([]*Table, error) {
	const small = 2_000_000 // cells
	rows := &builder{maxRows: maxRows, keeps: small}
	tables, err := readSheets(data, rows)
	if err != nil || rows.cells <= small {
		return tables, err
	}
	return readSheets(data, &builder{maxRows: maxRows, keeps: MaxCells})
}

func readSheets(data []byte, rows *builder) (tables []*Table, err error) {
	book, err := openWorkbook(data)
	if err != nil {
		return nil, err
	}
	relations, err := book.relationsOf("")
	if err != nil {
		return nil, err
	}
	main := cmp.Or(targetOf(relations, "officeDocument"), "xl/workbook.xml")
	if err := book.readOutline(main); err != nil {
		return nil, err
	}
	if relations, err = book.relationsOf(main); err != nil {
		return nil, err
	}
	if err := book.readTexts(cmp.Or(targetOf(relations, "sharedStrings"), "xl/sharedStrings.xml")); err != nil {
		return nil, err
	}
	for _, sheet := range book.sheets {
		t := &Table{Sheet: sheet.name, date1904: book.date1904}
		if err := book.readSheet(relations[sheet.relation].target, t, rows); err != nil {
			return nil, err
		}
		if len(t.Rows) > 0 {
			tables = append(tables, t)
		}
	}
	return tables, nil
}

func damaged(cause error) error {
	return fmt.Errorf("the file is not a readable xlsx workbook (%.200w); save it again, or as CSV", cause)
}

func partName(name string) string {
	return strings.ToLower(path.Join("/", strings.ReplaceAll(name, `\`, "/")))
}

func openWorkbook(data []byte) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	book := &workbook{parts: map[string]*zip.File{}}
	var size uint64
	for _, part := range archive.File { // whose reader fails if there is more than is declared
		if size += min(part.UncompressedSize64, MaxBytes+1); size > MaxBytes {
			return nil, fmt.Errorf("the workbook is larger than %d MB unpacked; split it, or save it as CSV", MaxBytes>>20)
		}
		book.parts[partName(part.Name)] = part
	}
	return book, nil
}

func (b *workbook) has(name string) bool { return b.parts[partName(name)] != nil }

// scan visits the tokens of a part. Each can be read once, so the unpacked size bounds the work.
func (b *workbook) scan(name string, visit func(xml.Token) error) error {
	if !b.has(name) {
		return damaged(fmt.Errorf("the part %q is missing", name))
	}
	content, err := b.parts[partName(name)].Open()
	if err != nil {
		return damaged(err)
	}
	defer content.Close()
	delete(b.parts, partName(name))
	for scanner := xmlscan.New(content); ; {
		token, err := scanner.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return damaged(err)
		}
		if err := visit(token); err != nil {
			return err
		}
	}
}

var errTooManySheets = fmt.Errorf("the workbook has more than %d sheets; split it", MaxSheets)

// relationsOf returns the relations of a part, or with "" those of the file, by their ids.
func (b *workbook) relationsOf(name string) (map[string]relation, error) {
	folder, file := path.Split(name)
	relations, part := map[string]relation{}, folder+"_rels/"+file+".rels"
	if !b.has(part) {
		return relations, nil
	}
	return relations, b.scan(part, func(token xml.Token) error {
		if e, ok := token.(xml.StartElement); ok && e.Name.Local == "Relationship" {
			target := xmlscan.Attribute(e, "Target")
			if !path.IsAbs(target) {
				target = folder + target
			}
			relations[xmlscan.Attribute(e, "Id")] = relation{path.Base(xmlscan.Attribute(e, "Type")), target}
		}
		if len(relations) > 10*MaxSheets { // hidden sheets and a few other parts have one too
			return errTooManySheets
		}
		return nil
	})
}

func targetOf(relations map[string]relation, kind string) string {
	for _, r := range relations {
		if r.kind == kind {
			return r.target
		}
	}
	return ""
}

// readOutline notes the visible sheets, and the year from which days are counted.
func (b *workbook) readOutline(name string) error {
	errOther, sheets := errors.New("this ZIP file is no xlsx workbook; save the table as xlsx or CSV"), 0
	if !b.has(name) {
		return errOther
	}
	err := b.scan(name, func(token xml.Token) error {
		switch e, _ := token.(xml.StartElement); e.Name.Local {
		case "workbookPr": // which extensions repeat without the attribute
			flag := xmlscan.Attribute(e, "date1904")
			b.date1904 = b.date1904 || flag == "1" || strings.EqualFold(flag, "true")
		case "sheet":
			if sheets++; sheets > MaxSheets {
				return errTooManySheets
			}
			if cmp.Or(xmlscan.Attribute(e, "state"), "visible") == "visible" {
				b.sheets = append(b.sheets, sheetPart{xmlscan.Attribute(e, "name"), xmlscan.Attribute(e, "id")})
			}
		}
		return nil
	})
	if err == nil && sheets == 0 {
		return errOther
	}
	return err
}

func (b *workbook) readTexts(name string) error {
	if !b.has(name) {
		return nil
	}
	var text content
	return b.scan(name, func(token xml.Token) error {
		text.take(token)
		if e, ok := token.(xml.EndElement); ok && e.Name.Local == "si" {
			if len(b.texts) == MaxTexts {
				return fmt.Errorf("the workbook has more than %d different texts; split it, or save it as CSV", MaxTexts)
			}
			b.texts = append(b.texts, unescape(text.cut()))
		}
		return nil
	})
}
