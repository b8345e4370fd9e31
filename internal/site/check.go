package site

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/driver"
)

const (
	maxText = 200 // characters of a name or text
	minPoll = 10 * time.Millisecond
	maxPoll = 24 * time.Hour
	// maxTimeout also bounds how long a command can keep its sender waiting.
	maxTimeout = time.Minute
)

// maxID is not in the pattern, where it would take megabytes.
const maxID = 64

var (
	idPattern     = regexp.MustCompile(`^[\pL\pN_][\pL\pN_.-]*$`)
	regionPattern = regexp.MustCompile(`^[A-Z]{2}(-[A-Z0-9]{1,3})?$`)
)

// ValidID reports whether text can be the id of a site, a device or a schematic.
func ValidID(text string) bool {
	return utf8.RuneCountInString(text) <= maxID && idPattern.MatchString(text)
}

// checker finds the mistakes of meaning in a document that has been read.
type checker struct {
	doc     *Document
	report  *document.Report
	drivers driver.Catalog
	// devices and addresses have the index of the first of each name.
	devices, addresses map[string]int
}

func (c checker) checkSite() {
	c.checkID("id", c.doc.ID)
	c.checkLength("name", c.doc.Name, maxText)
	if c.doc.Region != "" && !regionPattern.MatchString(c.doc.Region) {
		c.report.Add("region", document.Quote(c.doc.Region)+" is not a region", "write an ISO 3166 code such as DE-BY")
	}
	c.checkMaster()
	switch {
	case len(c.doc.Devices) > MaxDevices:
		c.report.Add("devices", fmt.Sprintf("a site has at most %d devices, this one has %d", MaxDevices, len(c.doc.Devices)), "split the site")
	case len(c.doc.Points) > MaxPoints:
		c.report.Add("points", fmt.Sprintf("a site has at most %d points, this one has %d", MaxPoints, len(c.doc.Points)), "split the site")
	default:
		c.devices, c.addresses = c.checkDevices(), c.doc.indexAddresses()
		c.checkPoints()
		c.checkCalculationOrder()
		c.checkMeterNesting()
		c.checkPlants()
		c.checkEnergy()
		c.checkWithDrivers()
		c.checkGateways()
		c.checkLink()
		c.checkProfile()
	}
}

// checkDevices returns the index of each device id.
func (c checker) checkDevices() map[string]int {
	indices := make(map[string]int, len(c.doc.Devices))
	for i := range c.doc.Devices {
		device, path := &c.doc.Devices[i], document.Index("devices", i)
		c.checkID(path+".id", device.ID)
		if first, twice := indices[device.ID]; twice {
			c.report.Add(path+".id", fmt.Sprintf("devices[%d] has the id %s too", first, document.Quote(device.ID)), "give each device its own")
		} else {
			indices[device.ID] = i
		}
		c.checkDevice(path, device)
	}
	return indices
}

func (c checker) checkDevice(path string, device *Device) {
	if c.drivers[device.Driver].New == nil {
		c.report.Add(document.Field(path, "driver"), "there is no driver "+document.Quote(device.Driver), document.Suggest(device.Driver, c.drivers.Drivers()))
	}
	c.checkSpan(document.Field(path, "poll"), device.PollInterval(), minPoll, maxPoll)
	c.checkSpan(document.Field(path, "timeout"), device.ReplyTimeout(), time.Millisecond, maxTimeout)
}

// checkWithDrivers has each device's driver plan its requests, which finds wrong addresses and options.
func (c checker) checkWithDrivers() {
	for i, binding := range c.doc.Bindings() {
		factory := c.drivers[binding.Device.Driver].New
		if factory == nil || c.report.Full() {
			continue
		}
		_, err := factory(binding.Config)
		mistakes, listed := errors.AsType[driver.Mistakes](err)
		if err != nil && !listed {
			c.report.Add(document.Index("devices", i), err.Error(), "")
		}
		for _, m := range mistakes {
			path := document.Index("devices", i)
			if m.Point != driver.OnDevice {
				path = document.Index("points", binding.Points[m.Point])
			}
			c.report.Add(document.Field(path, m.Field), m.Message, m.Fix)
		}
	}
}

func (d *Document) indexAddresses() map[string]int {
	addresses := make(map[string]int, len(d.Points))
	for i := range slices.Backward(d.Points) {
		addresses[d.Points[i].Address] = i
	}
	return addresses
}

// pointAt returns the point that a key refers to. If there is none, it reports that and returns nil.
func (c checker) pointAt(path, address string) *Point {
	i, known := c.addresses[address]
	if !known {
		c.report.Add(path, "there is no point "+document.Quote(address), "name a point of this site")
		return nil
	}
	return &c.doc.Points[i]
}

// checkChoice refuses a word that is neither empty nor one of the choices.
func checkChoice[T ~string](report *document.Report, path string, word T, choices ...T) {
	if word != "" && !slices.Contains(choices, word) {
		names := make([]string, len(choices))
		for i, choice := range choices {
			names[i] = string(choice)
		}
		report.Add(path, document.Quote(string(word))+" is not allowed here", document.Suggest(string(word), names))
	}
}

func (c checker) checkID(path, id string) {
	switch {
	case id == "":
		c.report.Add(path, "the id is missing", "add one")
	case !ValidID(id):
		c.report.Add(path, document.Quote(id)+" cannot be an id", "use up to 64 letters, digits, _ . and -")
	}
}

func (c checker) checkLength(path, text string, limit int) {
	if n := utf8.RuneCountInString(text); n > limit {
		c.report.Add(path, fmt.Sprintf("this text has %d characters", n), fmt.Sprintf("shorten it to %d", limit))
	}
	if strings.ContainsAny(text, "\r\n") {
		c.report.Add(path, "this text has a line break", "write it on one line")
	}
}

func (c checker) checkSpan(path string, span, least, most time.Duration) {
	if span < least || span > most {
		c.report.Add(path, document.Duration(span).String()+" is out of range", fmt.Sprintf("write a time from %s to %s", document.Duration(least), document.Duration(most)))
	}
}
