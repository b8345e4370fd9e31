package centre

import (
	"cmp"
	"context"
	"slices"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/fault"
	"github.com/lzh-scada/lzh/internal/meter"
	"github.com/lzh-scada/lzh/internal/meterstore"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// MeterRef names a meter.
type MeterRef struct {
	Site    string `json:"site"`
	Address string `json:"address"`
}

// Meter is a counter, seen as a source of consumption.
type Meter struct {
	Site    string      `json:"site"`
	Address string      `json:"address"`
	Text    string      `json:"text"`
	Unit    string      `json:"unit" doc:"Of its consumption, after conversion"`
	Medium  site.Medium `json:"medium,omitempty" enum:"electricity,heat,gas,water,cooling,oil,other"`
	Parent  string      `json:"parent,omitempty" doc:"The address of its main meter"`
	Virtual bool        `json:"virtual"`
	Main    bool        `json:"main" doc:"It counts towards its site's total for its medium"`
}

// Ref returns the meter's name.
func (m Meter) Ref() MeterRef { return MeterRef{Site: m.Site, Address: m.Address} }

// Meters returns every counter of a site, or with "" of all the user's sites. They are ordered by site,
// and within it as in its document.
func (c *Centre) Meters(ctx context.Context, siteID string) ([]Meter, error) {
	visible, err := c.visibleSitesByID(ctx, siteID)
	if err != nil {
		return nil, err
	}
	meters := []Meter{}
	for _, s := range visible {
		for _, m := range s.meters().all {
			meters = append(meters, m.Meter)
		}
	}
	return meters, nil
}

// siteMeters are the meters of one revision of a site's document.
type siteMeters struct {
	document  *site.Document
	all       []*siteMeter
	byAddress map[string]*siteMeter
}

type siteMeter struct {
	Meter
	config     *site.Point
	definition meterstore.Meter
}

// meters returns the site's meters. They are worked out once for each document.
func (s *runningSite) meters() *siteMeters {
	if known := s.knownMeters.Load(); known != nil && known.document == s.document.Load() {
		return known
	}
	state := s.Changes(0)
	doc := state.Site
	meters := &siteMeters{document: doc, byAddress: map[string]*siteMeter{}}
	for _, p := range state.Points {
		if config := p.Config; config.Kind == point.Counter {
			m := &siteMeter{config: config, definition: meterstore.Meter{Zone: doc.Zone(), Unit: config.ConsumptionUnit()}}
			m.definition.Meter = &meter.Meter{
				ID:      point.ID{Site: s.Key(), Point: p.Key},
				Factors: config.ConsumptionFactors(doc.Zone()),
				Settings: meter.Settings{
					Rollover: config.Modulus(), Reversible: config.Reversible,
					Poll: doc.PollInterval(config), Differences: config.Meter().Differences.Std(),
				},
			}
			meters.all, meters.byAddress[config.Address] = append(meters.all, m), m
		}
	}
	for _, m := range meters.all {
		p := m.config
		m.definition.Parts = meters.parts(p.Meter().Virtual)
		m.Meter = Meter{
			Site: s.id, Address: p.Address, Text: p.Text, Unit: p.ConsumptionUnit(),
			Medium: p.Meter().Medium, Parent: p.Meter().Parent, Virtual: p.Meter().Virtual != nil, Main: meters.isMain(p),
		}
	}
	s.knownMeters.Store(meters)
	return meters
}

func (s *siteMeters) parts(v *site.VirtualMeter) (parts []meter.Part) {
	for i, address := range v.Parts() {
		weight := *cmp.Or(v.Share, new(1.0))
		if i >= len(v.Add) {
			weight = -weight
		}
		parts = append(parts, meter.Part{Meter: s.byAddress[address].definition.Meter, Weight: weight})
	}
	return parts
}

// isMain reports whether a counter measures a medium that no other counter has measured already.
func (s *siteMeters) isMain(p *site.Point) bool {
	ofOthers := slices.ContainsFunc(p.Calculate.Inputs(), func(address string) bool {
		input := s.byAddress[address]
		return input != nil && input.config.Meter().Medium != ""
	})
	m := p.Meter()
	return m.Medium != "" && m.Parent == "" && m.Virtual == nil && !m.OutsideTotal && p.Calculate.Counts() == "" && !ofOthers
}

// meter returns a meter of a site at which the user has the role.
func (c *Centre) meter(ctx context.Context, role auth.Role, ref MeterRef) (*siteMeter, error) {
	s, err := c.site(ctx, role, ref.Site)
	if err != nil {
		return nil, err
	}
	if m := s.meters().byAddress[ref.Address]; m != nil {
		return m, nil
	}
	if p, ok := s.Point(ref.Address); ok {
		return nil, fault.New(fault.Invalid, "%s is a %s; only a counter has a consumption", ref.Address, p.Config.Kind)
	}
	return nil, noSuchPoint(ref.Site, ref.Address)
}
