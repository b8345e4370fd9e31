package drawing_test

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/binary"
	"encoding/xml"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"image/jpeg"
	"image/png"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/schematic/drawing"
)

func svg(content string) string {
	return `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" viewBox="0 0 40 30">` + content + `</svg>`
}

func read(t *testing.T, text string) drawing.Drawing {
	t.Helper()
	d, err := drawing.Read([]byte(text))
	if err != nil {
		t.Fatalf("%.200s: %v", text, err)
	}
	return d
}

const html = `<foreignObject><div xmlns="http://www.w3.org/1999/xhtml">%s</div></foreignObject>`

// Each case has the word UNWANTED in what must go, beside something that must stay.
var active = []struct{ content, stays string }{
	{`<script>UNWANTED</script><rect width="1"/>`, `<rect width="1"/>`},
	{`<s:script xmlns:s="http://www.w3.org/2000/svg">UNWANTED</s:script><g/>`, `<g/>`},
	{`<rect onclick="UNWANTED" ONLOAD="UNWANTED" x="2"/>`, `<rect x="2"/>`},
	{`<a xlink:href="javascript:UNWANTED"><text>Kessel</text></a>`, `<g><text>Kessel</text></g>`},
	{`<text><a href="/UNWANTED">Kessel</a></text>`, `<text><tspan>Kessel</tspan></text>`},
	{`<image href="//localhost/UNWANTED" x="1"/><use xlink:href="UNWANTED.svg#a"/><use xlink:href="#b"/>`, `<image x="1"/><use/><use xlink:href="#b"/>`},
	{`<g xml:base="/UNWANTED"><set attributeName="href" to="UNWANTED"/><animate values="UNWANTED"/></g>`, `<g/>`},
	{`<rect fill="url(/UNWANTED#a)" stroke="url('#b')" filter="URL( 'UNWANTED' )"/>`, `<rect stroke="url(#b)"/>`},
	{`<rect style="fill:red;cursor:u\72l(UNWANTED);mask:image-set('UNWANTED' 1x);stroke:rgb(1,2,3)"/>`, `fill:red;stroke:rgb(1,2,3)`},
	{`<style>@import "UNWANTED"; @\69mport "UNWANTED"; .a>b{fill:red;background:url(UNWANTED)}</style>`, `<style> .a&gt;b{fill:red;}`},
	{`<style>@charset "utf-8";.a{fill:red}</style>`, `<style>.a{fill:red}</style>`},
	{`<style>@font-face{font-family:x;src:ur<!-- -->l(UNWANTED)}/* UNWANTED */</style>`, `@font-face{font-family:x;}`},
	{fmt.Sprintf(html, `<b>Vorlauf</b><iframe src="UNWANTED"/><img src="UNWANTED" srcset="UNWANTED"/><meta content="UNWANTED"/><link href="UNWANTED"/><form action="UNWANTED"/>`), `<b>Vorlauf</b><img/></div>`},
	{`<?xml-stylesheet href="UNWANTED"?><!-- UNWANTED --><text><![CDATA[<b>]]></text>`, `<text>&lt;b&gt;</text>`},
	{`<use href="data:image/svg+xml,UNWANTED"/><image href="data:text/html;base64,UNWANTED"/><image href="data:image/png;base64,AAAA"/>`, `<use/><image/><image href="data:image/png;base64,AAAA"/>`},
}

func TestWhatRunsOrLoadsGoesAndWhatDrawsStays(t *testing.T) {
	for _, c := range active {
		if got := string(read(t, svg(c.content)).Data); strings.Contains(got, "UNWANTED") || !strings.Contains(got, c.stays) {
			t.Errorf("%s\nbecame %s\nwant   %s", c.content, got, c.stays)
		}
	}
	embed := func(content string) string {
		return svg(`<image href="data:image/svg+xml;base64,` + base64.StdEncoding.EncodeToString([]byte(svg(content))) + `"/>`)
	}
	if d := read(t, embed(`<script>x</script><g/>`)); string(d.Data) != embed(`<g/>`) || !slices.Equal(d.Removed, []string{"script"}) {
		t.Errorf("an embedded drawing became %s, without %v", d.Data, d.Removed)
	}
}

func TestADrawingReadsTheSameHoweverItWasSaved(t *testing.T) {
	clean := svg("<text>Rücklauf\u00a0€</text>")
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + clean)
	latin9, _ := charmap.ISO8859_15.NewEncoder().String(`<?xml version="1.0" encoding="ISO-8859-15"?>` + clean)
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, clean)
	_ = w.Close()
	for name, saved := range map[string]string{
		"a byte-order mark": "\uFEFF\r\n" + clean + "\r\n", "UTF-16": utf16, "Latin-9": latin9, "svgz": packed.String(),
		"copied from a page": `<svg viewBox="0 0 40 30"><text>R&uuml;cklauf&nbsp;&euro;</text></svg>`,
		"Illustrator's entities": `<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd" [<!ENTITY ns_svg "http://www.w3.org/2000/svg">]>` +
			strings.Replace(clean, "http://www.w3.org/2000/svg", "&ns_svg;", 1),
	} {
		if got := read(t, saved); string(got.Data) != clean {
			t.Errorf("%s: %s", name, got.Data)
		}
	}
}

func TestSizeAndGround(t *testing.T) {
	for _, c := range []struct {
		file          string
		width, height float64
		dark          bool
	}{
		{`<svg width="2in" height="72pt"><path stroke="#000"/><path style="stroke:#fff"/></svg>`, 192, 96, false},
		{`<svg width="100%" viewBox="-5,-5,300,200"><path stroke="rgb(240, 240, 240)"/><path stroke="none"/></svg>`, 300, 200, true},
		{`<svg><g stroke="#333"><path/><path/><path/><path stroke="white"/><path stroke="white"/></g></svg>`, 1000, 700, false},
		{`<svg width="NaN" height="-1"/>`, 1000, 700, false},
	} {
		if d := read(t, c.file); d.Width != c.width || d.Height != c.height || d.Dark != c.dark {
			t.Errorf("%s: %+v", c.file, d.Info)
		}
	}
	if got := string(read(t, `<svg width="80" height="60"/>`).Data); !strings.Contains(got, `viewBox="0 0 80 60"`) {
		t.Errorf("it will not scale: %s", got)
	}
}

func pictures() (asPNG, asJPEG []byte) {
	var p, j bytes.Buffer
	picture := image.NewGray(image.Rect(0, 0, 64, 48))
	_, _ = png.Encode(&p, picture), jpeg.Encode(&j, picture, nil)
	return p.Bytes(), j.Bytes()
}

func TestPicturesAreKeptAsTheyAre(t *testing.T) {
	asPNG, asJPEG := pictures()
	for format, data := range map[string][]byte{"image/png": asPNG, "image/jpeg": asJPEG} {
		if d := read(t, string(data)); d.Type != format || d.Width != 64 || d.Height != 48 || !bytes.Equal(d.Data, data) {
			t.Errorf("%s: %+v", format, d.Info)
		}
	}
}

func TestABadFileIsRefusedWithItsCause(t *testing.T) {
	asPNG, _ := pictures()
	huge := slices.Clone(asPNG) // its header, at 12, says 10,000 × 10,000
	binary.BigEndian.PutUint64(huge[16:], 10_000<<32|10_000)
	binary.BigEndian.PutUint32(huge[29:], crc32.ChecksumIEEE(huge[12:29]))
	doubling := `<g id="0"/>`
	for i := range 20 {
		doubling += fmt.Sprintf(`<g id="%d"><use href="#%d"/><use href="#%[2]d"/></g>`, i+1, i)
	}
	for _, c := range [][2]string{
		{" \n", "empty"},
		{"Zeit;Wert", "not SVG, PNG or JPEG"},
		{"%PDF-1.7", "application/pdf; save it as SVG"},
		{"<mxfile></mxfile>", "begins with <mxfile>"},
		{"<svg>\n<g>\n</svg>", "line 3"},
		{"<svg><g>", "cut short"},
		{string(asPNG[:len(asPNG)-20]), "cut short"},
		{string(huge), "10000 × 10000 pixels"},
		{svg(strings.Repeat("<g>", drawing.MaxDepth)), "more than 100 elements deep"},
		{svg(doubling), "more than 200000 elements"},
		{svg(`<g id="a"><use href="#a"/></g>`), "more than 200000 elements"},
		{`<!DOCTYPE svg [<!ENTITY e SYSTEM "other.txt">]>` + svg("&e;"), "&e;"},
		{`<!DOCTYPE svg [<!ENTITY e "` + strings.Repeat("x", 1<<14) + `">]>` + svg(strings.Repeat("&e;", 1<<10)), "limit of 10 MB"},
		{strings.Repeat(" ", drawing.MaxBytes+1), "limit of 10 MB"},
	} {
		if _, err := drawing.Read([]byte(c[0])); fault.KindOf(err) == fault.Internal || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.40q: got %v, want %s", c[0], err, c[1])
		}
	}
}

var (
	activeName = regexp.MustCompile(`(?i)^(script|iframe|object|embed|link|meta|set|animate.*|on.*|base|srcset)$`)
	loading    = regexp.MustCompile(`(?i)(^|[^\w\x{80}-\x{10ffff}#@-])url\(\s*['"]?\s*([^#d\s'"]|d[^a])|@import\s*["']`)
)

// What is accepted is well-formed, has nothing that runs or loads, and is accepted again.
func FuzzRead(f *testing.F) {
	for _, c := range active {
		f.Add([]byte(svg(c.content)))
	}
	asPNG, _ := pictures()
	f.Add(asPNG)
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := drawing.Read(data)
		if err != nil {
			if fault.KindOf(err) == fault.Internal {
				t.Errorf("the user is not told of %v", err)
			}
			return
		}
		if _, err := drawing.Read(d.Data); err != nil || !(d.Width > 0 && d.Height > 0) {
			t.Fatalf("%+v %s: %v", d.Info, d.Data, err)
		}
		if d.Type == drawing.SVG {
			checkInert(t, d.Data)
		}
	})
}

func checkInert(t *testing.T, data []byte) {
	t.Helper()
	decoder, inStyle := xml.NewDecoder(bytes.NewReader(data)), false
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return
		}
		bad := err != nil
		switch token := token.(type) {
		case xml.StartElement:
			inStyle = token.Name.Local == "style"
			bad = activeName.MatchString(token.Name.Local) || slices.ContainsFunc(token.Attr, func(a xml.Attr) bool {
				if a.Name.Local == "href" || a.Name.Local == "src" {
					return !strings.HasPrefix(a.Value, "#") && !strings.HasPrefix(a.Value, "data:")
				}
				return activeName.MatchString(a.Name.Local) || a.Name.Space == "" && strings.Contains(a.Value, "(") && loading.MatchString(a.Value)
			})
		case xml.CharData:
			bad = inStyle && loading.Match(token)
		case xml.EndElement:
			inStyle = false
		default:
			bad = true
		}
		if bad {
			t.Fatalf("%v (%v) in %s", token, err, data)
		}
	}
}
