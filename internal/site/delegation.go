package site

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/portable"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
)

// fndDriver is the driver whose devices can be given programs, parameters and a connection profile.
const fndDriver = "fnd"

// IsNode reports whether the device is an FND building node, which can run programs.
func (d *Device) IsNode() bool { return d != nil && d.Driver == fndDriver && d.Options["object"] != "" }

// takes reports whether an FND device is sent what an option names.
func (d *Device) takes(option string) bool {
	if d == nil || d.Driver != fndDriver {
		return false
	}
	set, _ := strconv.ParseBool(string(d.Options[option]))
	return set
}

// Remotes returns how a device knows the points that its programs name.
func (d *Document) Remotes(deviceID string) portable.Lookup {
	addresses := d.indexAddresses()
	return func(address string) (portable.Remote, error) {
		i, known := addresses[address]
		switch {
		case !known && strings.ContainsAny(address, "*?"): // the device matches it against its own points
			return portable.Remote{Address: address}, nil
		case !known || d.Points[i].Device != deviceID:
			return portable.Remote{}, fmt.Errorf("%s is no point of device %s", document.Quote(address), deviceID)
		case d.Points[i].Parameters().Scale != nil:
			return portable.Remote{}, errors.New(address + " has a scale here, which the device does not know")
		}
		p := &d.Points[i]
		if p.Source != "" {
			address = p.Source
		}
		return portable.Remote{Address: address, States: p.StateTexts()}, nil
	}
}

// checkDelegated names what FND cannot carry of the programs that run in devices.
func (c checker) checkDelegated() {
	if c.report.Count() > 0 {
		return // the plan lacks what was wrong, so its steps no longer count as the document's do
	}
	delegated := map[string]bool{}
	for i, p := range c.doc.plan.Programs {
		if p.Device != "" {
			delegated[p.ID] = true
			c.checkPortable(document.Index("programs", i), p)
		}
	}
	for i, entry := range c.doc.Calendar {
		if err := portable.CheckText(entry.Text); err != nil && (delegated[entry.Start] || delegated[entry.Stop]) {
			c.report.Add(document.Index("calendar", i)+".text", err.Error(), "shorten it")
		}
		if by := slices.IndexFunc(c.doc.plan.Programs, func(p *program.Compiled) bool {
			return entry.Point != "" && p.Device != "" && slices.ContainsFunc(p.Steps, func(s program.Step) bool { return s.Point == entry.Point })
		}); by >= 0 {
			c.report.Add(document.Index("calendar", i)+".point",
				"FND cannot carry a booking, so program "+c.doc.plan.Programs[by].ID+" would not keep to it", "stop and start that program in the calendar")
		}
	}
}

func (c checker) checkPortable(path string, p *program.Compiled) {
	if !c.doc.Device(p.Device).IsNode() || !slices.ContainsFunc(c.doc.Points, func(own Point) bool { return own.Device == p.Device }) {
		c.report.Add(path+".device", document.Quote(p.Device)+" cannot run programs", "name an fnd device that has points and the option object")
		return
	}
	packed, problems := portable.Pack(fnd.Codec{}, p, c.doc.Remotes(p.Device))
	for _, problem := range problems {
		c.report.Add(path+"."+problem.Path, problem.Message, problem.Fix)
	}
	if problems == nil && packed.Empty() {
		c.report.Add(path+".steps", "FND cannot carry a program with no step and no script", "add one")
	}
}

// checkCarried names the parameters that a point's device would not get.
func (c pointChecker) checkCarried() {
	sync := c.Store.Sync.Std()
	for _, p := range []struct {
		key string
		set bool
	}{
		{"scale", c.Scale != nil}, {"store.large", c.Store.Large != 0}, {"store.additive", c.Store.Additive != 0},
		{"store.deadband_percent", c.Store.Deadband != 0 && c.Store.DeadbandPercent != 0},
		{"store.sync", sync != 0 && sync != time.Hour && sync != day},
	} {
		if p.set && !c.Internal() && c.doc.Device(c.Device).takes("parameters") {
			c.add(p.key, "FND cannot carry this to device "+c.Device, "remove it, or the device's option parameters")
		}
	}
}

// checkProfile names what a device would not get of the connection profile.
func (c checker) checkProfile() {
	if !slices.ContainsFunc(c.doc.Devices, func(d Device) bool { return d.takes("profile") }) || c.doc.Node {
		return // a node uses the rest itself
	}
	if len(c.doc.Link.Addresses) > 0 {
		c.report.Add("link.addresses", "FND cannot carry the URLs of a centre", "remove them")
	}
	if guard := c.doc.Link.Guard; len(guard.Danger)+len(guard.Intrusion) > 0 {
		c.report.Add("link.guard", "FND cannot carry receivers", "remove them")
	}
}
