package site

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/program"
)

// Read reads and checks a site document in YAML or JSON, without any I/O. If id is not empty, it is
// the id that the document must have, and gets if it names none. The error is a *document.Error.
func Read(data []byte, id string, drivers driver.Catalog) (*Document, error) {
	return Library{}.Read(data, id, drivers)
}

// Read is the package's Read for a site whose programs may use the library.
func (l Library) Read(data []byte, id string, drivers driver.Catalog) (*Document, error) {
	doc, report := document.Read[Document](data)
	if doc == nil {
		return nil, report.Err()
	}
	doc.ID = cmp.Or(doc.ID, id)
	if id != "" && doc.ID != id {
		report.Add("id", fmt.Sprintf("the document is for site %s, but was sent to site %s", document.Quote(doc.ID), document.Quote(id)), "make the two agree")
	}
	if err := l.check(doc, report, drivers); err != nil {
		return nil, err
	}
	return doc, nil
}

func (l Library) check(doc *Document, report *document.Report, drivers driver.Catalog) error {
	if err := doc.loadZone(); err != nil {
		report.Add("timezone", document.Quote(doc.Timezone)+" is not a time zone", "write a name such as Europe/Berlin")
	}
	c := checker{doc: doc, report: report, drivers: drivers}
	c.checkSite()
	c.checkPrograms(l)
	doc.shareDetails()
	return report.Err()
}

// Restore reads a document that Read once accepted. It does not check it again, so that a check added
// since cannot keep a site from starting.
func (l Library) Restore(data []byte) (*Document, error) {
	doc, err := document.Load[Document](data)
	if err != nil {
		return nil, err
	}
	err = doc.loadZone()
	l.Site = nil // it may not have been restored yet
	doc.compile(l, &document.Report{})
	doc.shareDetails()
	return doc, err
}

// WithPrograms returns a copy of a document with other programs and another calendar, checked against
// the library. The error is a *document.Error.
func (l Library) WithPrograms(doc *Document, programs []program.Program, entries []program.Entry) (*Document, error) {
	changed, report := *doc, &document.Report{}
	changed.Programs, changed.Calendar = programs, entries
	checker{doc: &changed, report: report}.checkPrograms(l)
	return &changed, report.Err()
}

func (d *Document) loadZone() (err error) {
	if d.Timezone == "Local" {
		return errors.New("a site's zone must not depend on the server's")
	}
	d.zone, err = time.LoadLocation(cmp.Or(d.Timezone, DefaultTimezone))
	return err
}
