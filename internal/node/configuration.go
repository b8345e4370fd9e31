package node

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/link"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/program/template"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/site"
)

// standalone is the installation of a node that has no centre.
const standalone = "standalone"

// configuration is what a node keeps of its site.
type configuration struct {
	// Digest is the centre's name for it or, without a centre, that of the document that the node was given.
	Digest string `json:"digest"`
	link.Configuration
	// Addresses has every address that a node without a centre has had, by its key.
	Addresses []string `json:"addresses,omitempty"`
}

// read returns the configuration ready to be put in force.
func (c configuration) read() (*inForce, error) {
	templates := map[string]*template.Template{}
	for name, content := range c.Templates {
		var err error
		if templates[name], err = template.Read(content); err != nil {
			return nil, fmt.Errorf("template %s: %w", name, err)
		}
	}
	doc, err := site.Library{
		Template: func(name string) *template.Template { return templates[name] },
		Calendar: func(name string) ([]calendar.Mark, bool) { marks, ok := c.Calendars[name]; return marks, ok },
	}.Restore(c.Document)
	if err != nil {
		return nil, fmt.Errorf("this version of lzh cannot read the site's document: %w", err)
	}
	if len(c.Keys) != len(doc.Points) {
		return nil, errors.New("the site's document and its keys do not agree")
	}
	next := &inForce{Running: link.Running{Digest: c.Digest, Keys: c.Keys}, doc: doc, stored: c}
	next.stored.Document = nil // doc has it, and memory is scarce
	if c.Guards != nil {
		err = json.Unmarshal(c.Guards, &next.guards)
	}
	return next, err
}

// resume starts the site from what is on disk.
func (n *Node) resume() error {
	n.changing.Lock()
	defer n.changing.Unlock()
	var stored configuration
	found, err := load(n.configurationPath(), &stored)
	if err != nil {
		return err
	}
	if n.config.Document != nil {
		return n.resumeAlone(stored)
	}
	state := n.journal.snapshot()
	if !found || !state.Resumable || state.Installation == standalone {
		n.log.Info("the node waits for the centre to give it its site")
		return nil
	}
	next, err := stored.read()
	if err != nil {
		n.log.Error("the stored configuration cannot be read; the node waits for the centre", "error", err)
		return nil
	}
	if next.doc.ID != n.config.Site {
		return fmt.Errorf("%s holds the data of site %s; give site %s a data folder of its own", n.config.DataDir, next.doc.ID, n.config.Site)
	}
	return n.putInForce(next, link.Past{})
}

// resumeAlone starts from the given document. Changes that came through a gateway hold until that is changed.
func (n *Node) resumeAlone(stored configuration) error {
	digest := fmt.Sprintf("%x", sha256.Sum256(n.config.Document))
	if state := n.journal.snapshot(); state.Installation != "" && state.Installation != standalone {
		return fmt.Errorf("%s belongs to a node that has a centre; name another data folder", n.config.DataDir)
	}
	if stored.Digest == digest {
		return n.install(stored, link.Past{})
	}
	doc, err := site.Read(n.config.Document, n.config.Site, n.config.Drivers)
	if err != nil {
		return err
	}
	stored.Digest = digest
	return n.installAlone(stored, doc)
}

// installAlone puts a document in force in place of a stored one, and gives its new addresses keys.
func (n *Node) installAlone(stored configuration, doc *site.Document) (err error) {
	keys := make(map[string]point.Key, len(stored.Addresses))
	for key, address := range stored.Addresses {
		keys[address] = point.Key(key)
	}
	stored.Configuration = link.Configuration{Installation: standalone}
	for i := range doc.Points {
		key, known := keys[doc.Points[i].Address]
		if !known {
			key, stored.Addresses = point.Key(len(stored.Addresses)), append(stored.Addresses, doc.Points[i].Address)
		}
		stored.Keys = append(stored.Keys, key)
	}
	if stored.Document, err = json.Marshal(doc); err != nil {
		return err
	}
	return n.install(stored, link.Past{})
}

// editAlone is the runner.EditFunc of a node without a centre.
func (n *Node) editAlone(_, who string, edit func(*site.Document, site.Library) (*site.Document, error)) error {
	n.changing.Lock()
	defer n.changing.Unlock()
	if n.closed {
		return errors.New("the node is stopping")
	}
	now := n.inForce.Load()
	doc, err := edit(now.doc, site.Library{})
	if err != nil {
		return err
	}
	n.log.Info("site saved", "by", who)
	return n.installAlone(now.stored, doc)
}

// setUp does what the centre says.
func (n *Node) setUp(setup *link.Setup) error {
	n.changing.Lock()
	defer n.changing.Unlock()
	if setup.Configuration != nil {
		if err := n.install(configuration{Digest: setup.Digest, Configuration: *setup.Configuration}, setup.Past); err != nil {
			return err
		}
	}
	past, err := setup.Past.Unpack()
	if now := n.inForce.Load(); now.Site != nil && len(past.Latest) > 0 {
		var samples []point.Keyed
		own := n.journal.remembered().Latest
		for key, sample := range past.Latest {
			if sample.Time > own[key].Time {
				samples = append(samples, point.Keyed{Key: key, Sample: sample})
			}
		}
		now.Feed(samples)
	}
	return err
}

// errForeign keeps records from reaching a site or a database for which their keys mean something else.
var errForeign = errors.New("the node's data folder belongs to another site or centre; give it an empty one")

// install stores a configuration and puts it in force.
func (n *Node) install(c configuration, past link.Past) error {
	state := n.journal.snapshot()
	if state.Installation != "" && (state.Installation != c.Installation || state.Site != c.Site) {
		return errForeign
	}
	next, err := c.read()
	if err != nil {
		return err
	}
	if err := save(n.configurationPath(), c); err != nil {
		return fmt.Errorf("write the node's configuration: %w", err)
	}
	return n.putInForce(next, past)
}

func (n *Node) putInForce(next *inForce, given link.Past) error {
	defer debug.FreeOSMemory() // reading a document takes several times what running it does
	defer runtime.GC()         // what is pooled outlasts one collection
	defer n.reconfigured.Wake()
	running, config := n.inForce.Load().local, engine.Config{Site: next.doc, Keys: next.Keys}
	switch {
	case !next.doc.Node && next.stored.Installation != standalone:
		n.log.Warn("the site runs in the centre; the node stands by")
		if running != nil {
			running.Stop()
		}
		n.journal.handOver()
	case running != nil:
		running.Configure(config, n.journal.remembered().Latest)
		next.Site, next.local = running, running
	default:
		if !n.journal.snapshot().Resumable {
			past, err := given.Unpack()
			if err == nil {
				err = n.journal.takeOver(next.stored.Installation, next.stored.Site, past)
			}
			if err != nil {
				return err
			}
		}
		next.local = runner.Start(next.stored.Site, config, n.journal.remembered(), n.env)
		next.Site = next.local
		n.log.Info("the node runs its site", "site", next.doc.ID, "points", len(next.doc.Points))
	}
	next.Remember = n.journal.remember
	n.inForce.Store(next)
	if err := n.journal.checkpoint(); err != nil {
		n.log.Error("the node cannot store its state", "error", err)
	}
	return nil
}
