package e2e

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	byteorder "encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"strings"
)

// numbered repeats a text, with each %[1]d counting from 0 and %[2]d from 1.
func numbered(format string, n int) string {
	var out strings.Builder
	for i := range n {
		fmt.Fprintf(&out, format, i, i+1)
	}
	return out.String()
}

// zipped packs pairs of name and content.
func zipped(parts ...string) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for i := 0; i < len(parts); i += 2 {
		part, _ := archive.Create(parts[i]) // a buffer takes all
		_, _ = io.WriteString(part, parts[i+1])
	}
	_ = archive.Close()
	return out.String()
}

// promising returns an archive whose one part says that it unpacks to a size.
func promising(name string, size uint64) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	_, _ = archive.CreateRaw(&zip.FileHeader{Name: name, Method: zip.Deflate, UncompressedSize64: size}) // a buffer takes all
	_ = archive.Close()
	return out.String()
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, text) // a buffer takes all
	_ = w.Close()
	return out.String()
}

// workbook returns an xlsx file whose sheets all have the same part.
func workbook(sheets int, rows string) string {
	return zipped(
		"xl/workbook.xml", "<workbook><sheets>"+strings.Repeat(`<sheet name="a" id="r1"/>`, sheets)+"</sheets></workbook>",
		"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="r1" Target="worksheets/sheet1.xml"/></Relationships>`,
		"xl/worksheets/sheet1.xml", "<worksheet><sheetData>"+rows+"</sheetData></worksheet>")
}

func svg(content string) string {
	return `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">` + content + `</svg>`
}

// pngHead returns the start of a grey picture.
func pngHead(width, height uint32) string {
	chunk := append(byteorder.BigEndian.AppendUint32(byteorder.BigEndian.AppendUint32([]byte("IHDR"), width), height), 8, 0, 0, 0, 0)
	return "\x89PNG\r\n\x1a\n\x00\x00\x00\x0d" + string(byteorder.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk)))
}

func calendarOf(events string) string { return "BEGIN:VCALENDAR\n" + events + "END:VCALENDAR\n" }

func eventOf(rule string) string {
	return "BEGIN:VEVENT\nDTSTART:20000101\n" + rule + "\nEND:VEVENT\n"
}
