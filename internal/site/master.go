package site

import (
	"fmt"
	"net/mail"

	"github.com/lzh-scada/lzh/internal/document"
)

const maxContacts = 50

// Master says where a site is, what it is used for and whom to call. Its floor area is Energy.Area.
type Master struct {
	Street   string    `json:"street,omitempty"`
	Postcode string    `json:"postcode,omitempty"`
	City     string    `json:"city,omitempty"`
	Use      string    `json:"use,omitempty" doc:"What the building is, such as a school"`
	Contacts []Contact `json:"contacts,omitempty"`
}

// Contact is somebody who knows the building or has its keys.
type Contact struct {
	Name  string `json:"name"`
	Role  string `json:"role,omitempty"`
	Phone string `json:"phone,omitempty"`
	Email string `json:"email,omitempty"`
}

func (c checker) checkMaster() {
	m := c.doc.Master
	c.checkLength("master.street", m.Street, maxText)
	c.checkLength("master.postcode", m.Postcode, maxText)
	c.checkLength("master.city", m.City, maxText)
	c.checkLength("master.use", m.Use, maxText)
	if len(m.Contacts) > maxContacts {
		c.report.Add("master.contacts", fmt.Sprintf("a site has at most %d contacts", maxContacts), "remove some")
		return
	}
	for i, contact := range m.Contacts {
		path := document.Index("master.contacts", i)
		if contact.Name == "" {
			c.report.Add(path+".name", "the name is missing", "add a person's or a firm's")
		}
		c.checkLength(path+".name", contact.Name, maxText)
		c.checkLength(path+".role", contact.Role, maxText)
		c.checkLength(path+".phone", contact.Phone, maxText)
		c.checkLength(path+".email", contact.Email, maxText)
		if address, err := mail.ParseAddress(contact.Email); contact.Email != "" && (err != nil || address.Address != contact.Email) {
			c.report.Add(path+".email", document.Quote(contact.Email)+" is not a mail address", "write one such as name@example.org")
		}
	}
}
