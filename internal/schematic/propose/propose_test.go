package propose_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/schematic"
	"github.com/lzh-scada/lzh/internal/schematic/propose"
	"github.com/lzh-scada/lzh/internal/site"
)

// siteOf reads lines of "address | text | sort | expected". The sort is a measurement's unit, =UNIT for a
// setpoint, or signal, fault or switch. Expected are the plants and roles, as "label: role", split by ";".
func siteOf(list string) (in *schematic.Context, expected []string) {
	doc := &site.Document{ID: "a"}
	for line := range strings.Lines(strings.TrimSpace(list)) {
		cells := append(strings.Split(line, "|"), "", "", "")
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		p := site.Point{Address: cells[0], Text: cells[1], Kind: point.Signal}
		switch unit, wish := strings.CutPrefix(cells[2], "="); {
		case unit == "fault":
			p.SetParameters(site.Parameters{Alarm: site.Alarm{States: []string{"EIN"}}})
		case unit == "switch":
			p.Kind = point.Switch
		case wish:
			p.Kind, p.Unit.Symbol = point.Setpoint, unit
		case unit != "signal":
			p.Kind, p.Unit.Symbol = point.Measurement, unit
		}
		doc.Points = append(doc.Points, p)
		for role := range strings.SplitSeq(cells[3], "; ") {
			if role != "" {
				expected = append(expected, role+" = "+p.Address)
			}
		}
	}
	return schematic.NewContext(doc, schematic.Builtin()), expected
}

var lists = map[string]string{
	"coded addresses": `
		H01AUS01TA | Außentemperatur           | °C     | Boiler plant 01: outdoor; Air handler: outdoor
		H01KES01TV | Kessel Vorlauf            | °C     | Boiler plant 01: flow
		H01KES01PD | Anlagendruck              | bar    | Boiler plant 01: pressure
		H01BRE01BM | Brenner Betrieb           | signal | Boiler plant 01: burner
		H01HKR01TV | Heizkreis Vorlauf         | °C     | Heating circuit 01: flow
		H01HKR01TS | Heizkreis Vorlauf Soll    | °C     | Heating circuit 01: flow_setpoint
		H01HKR01DT | Heizkreis Spreizung       | K      |
		H01VEN01ST | Mischer Stellung          | %      | Heating circuit 01: valve
		H01PUM01BM | Heizkreispumpe Betrieb    | signal | Heating circuit 01: pump
		H01RAU01TI | Raumtemperatur            | °C     | Heating circuit 01: room
		H01RAU01SW | Raum Sollwert Tag         | =°C    | Heating circuit 01: room_setpoint
		H01WWB01TI | Warmwasser Speicher       | °C     | Hot water 01: temperature
		H01PUM02BM | Speicherladepumpe Betrieb | signal | Hot water 01: pump
		L01ZUL01BM | Zuluftventilator Betrieb  | signal | Air handler: supply_fan
		L01ABL01SM | Abluftventilator Störung  | fault  | Air handler: extract_fan_fault
		L01ZUL01TZ | Zulufttemperatur          | °C     | Air handler: supply
		L01WRG01TZ | Zuluft nach WRG           | °C     | Air handler: mixed
		E01AUB01SB | Außenbeleuchtung          | switch |`,
	"German texts only": `
		1  | HK1 VL-Temperatur              | °C     | Heating circuit 1: flow
		2  | HK 2 VL-Temperatur             | °C     | Heating circuit 2: flow
		3  | Pumpe Heizkreis 1 Störung      | fault  | Heating circuit 1: pump_fault
		4  | Heizkreis 2 Rücklauftemperatur | °C     | Heating circuit 2: return
		5  | Heizkreis 2 Vorlauf max        | =°C    |
		6  | Heizkreis Turnhalle Vorlauf    | °C     | Heating circuit Turnhalle: flow
		7  | Heizkreis Turnhalle Pumpe      | switch | Heating circuit Turnhalle: pump; Heating circuit Turnhalle: pump_command
		8  | Warmwasserspeicher oben        | °C     | Hot water: top
		9  | Zirkulationspumpe Betrieb      | signal | Hot water: circulation
		10 | Raum 1.04 Temperatur           | °C     | Room 1.04: temperature
		11 | Raum 1.04 CO2                  | ppm    | Room 1.04: co2
		12 | Raum 1.05 Temperatur           | °C     |
		13 | Pufferspeicher oben            | °C     |`,
	"English abbreviations": `
		AHU-1.SAT      |                                | °F     | Air handler 1: supply
		AHU-1.SAT_SP   |                                | =°F    | Air handler 1: supply_setpoint
		AHU-1.RAT      | Return air temperature         | °F     | Air handler 1: extract
		AHU-1.SF_Sts   |                                | signal | Air handler 1: supply_fan
		AHU-1.SF_Spd   |                                | %      | Air handler 1: supply_speed
		AHU-1.CHW      | Chilled water valve            | %      | Air handler 1: cooling
		AHU-1.HWV      | Hot water valve                | %      | Air handler 1: heating
		AHU-1.OAD      | Outside air damper             | %      | Air handler 1: damper
		B1.T1          | Boiler 1 hot water supply temp | °F     | Boiler plant 1: flow
		B1.T2          | Boiler 1 hot water return temp | °F     | Boiler plant 1: return
		B1.T3          | Boiler 1 flue temp             | °F     |
		HouseRoom15Temperature    |                     | °C     | Room 15 · House: temperature
		HouseRoom15DamperPosition |                     | %      | Room 15 · House: damper`,
	"paths": `
		S'Hcr(2)'MxCrt'TFl     | Vorlauftemperatur         | °C     | Heating circuit 2: flow
		S'Hcr(2)'MxCrt'Vlv'Pos | Stellung                  | %      | Heating circuit 2: valve
		S'Hcr(2)'TR            | Raumtemperatur            | °C     | Heating circuit 2: room
		S'Hcr(2)'Hcrv'SpTFlDs  | Vorlaufsollwert Auslegung | =°C    |
		S'Dhw(1)'TTnkTop       | Obere Speichertemperatur  | °C     | Hot water 1: top
		S'Dhw(1)'CirPu'Cmd     | Befehl                    | switch | Hot water 1: circulation; Hot water 1: circulation_command`,
	"two candidates for one role": `
		A | Heizkreis 1 Vorlauf Fühler A | °C |
		B | Heizkreis 1 Vorlauf Fühler B | °C |
		C | Heizkreis 1 Rücklauf         | °C | Heating circuit 1: return
		D | Heizkreis 1 Mischer          | %  | Heating circuit 1: valve`,
	"no plant": `
		EZ | Strom | kWh |
		TA | Außen | °C  |`,
}

func TestPlantsAreRecognised(t *testing.T) {
	for name, list := range lists {
		in, expected := siteOf(list)
		var got []string
		for _, p := range checked(t, in) {
			for _, u := range p.Schematic.Uses {
				for role, address := range u.Points {
					got = append(got, fmt.Sprintf("%s: %s = %s", u.Label, role, address))
				}
			}
		}
		for _, binding := range slices.Concat(got, expected) {
			if proposed := slices.Contains(got, binding); proposed != slices.Contains(expected, binding) {
				t.Errorf("%s: %s is proposed: %t", name, binding, proposed)
			}
		}
	}
}

func TestAProposalListsTheRestAndReplacesNothing(t *testing.T) {
	in, _ := siteOf(lists["two candidates for one role"])
	first := checked(t, in)[0]
	if got := first.Schematic.Addresses(); first.Shown || first.Schematic.ID != "heating" || !slices.Equal(got, []string{"A", "B"}) {
		t.Errorf("%+v lists %v", first, got)
	}
	if again := propose.For(in, []*schematic.Schematic{first.Schematic}, "de")[0]; !again.Shown || again.Schematic.ID != "heating-2" || again.Schematic.Name != "Heizung" {
		t.Errorf("the second time: %+v", again.Schematic)
	}
}

// checked returns the proposals, each of which must be fit to publish.
func checked(t *testing.T, in *schematic.Context) []propose.Proposal {
	t.Helper()
	proposals := propose.For(in, nil, "en")
	for _, p := range proposals {
		data, _ := json.Marshal(p.Schematic)
		if _, err := schematic.Read(data, p.Schematic.ID, in); err != nil {
			t.Errorf("%s: %v", data, err)
		}
	}
	return proposals
}

func FuzzFor(f *testing.F) {
	for list := range maps.Values(lists) {
		f.Add(list)
	}
	f.Fuzz(func(t *testing.T, list string) {
		in, _ := siteOf(strings.ToValidUTF8(list, ""))
		// A site document has no empty or repeated addresses.
		for i := range in.Site.Points {
			if p := &in.Site.Points[i]; p.Address == "" || in.Point(p.Address) != p {
				return
			}
		}
		checked(t, in)
	})
}
