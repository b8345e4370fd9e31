package site

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/driver"
)

// Read reads and checks a site document in YAML or JSON, without any I/O. If id is not empty, it is
// the id that the document must have, and gets if it names none. The error is a *document.Error.
func Read(data []byte, id string, drivers driver.Catalog) (*Document, error) {
	doc, report := document.Read[Document](data)
	if doc == nil {
		return nil, report.Err()
	}
	doc.ID = cmp.Or(doc.ID, id)
	if id != "" && doc.ID != id {
		report.Add("id", fmt.Sprintf("the document is for site %s, but was sent to site %s", document.Quote(doc.ID), document.Quote(id)), "make the two agree")
	}
	if err := doc.loadZone(); err != nil {
		report.Add("timezone", document.Quote(doc.Timezone)+" is not a time zone", "write a name such as Europe/Berlin")
	}
	checker{doc: doc, report: report, drivers: drivers}.checkSite()
	if err := report.Err(); err != nil {
		return nil, err
	}
	return doc, nil
}

// Restore reads a document that Read once accepted. It does not check it again, so that a check added
// since cannot keep a site from starting.
func Restore(data []byte) (*Document, error) {
	doc, report := document.Read[Document](data)
	if err := report.Err(); err != nil {
		return nil, err
	}
	return doc, doc.loadZone()
}

func (d *Document) loadZone() (err error) {
	if d.Timezone == "Local" {
		return errors.New("a site's zone must not depend on the server's")
	}
	d.zone, err = time.LoadLocation(cmp.Or(d.Timezone, DefaultTimezone))
	return err
}
