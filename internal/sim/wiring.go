package sim

import "math"

// knobs returns the plant's variable behind each switch and setpoint.
func (p *plant) knobs() map[string]*float64 {
	h, a, l := &p.heating, &p.air, &p.lighting
	return map[string]*float64{
		"H01KES01SB": &h.release,
		"H01HKR01SB": &h.mode,
		"H01HKR01SW": &h.slope,
		"H01PUM01SB": &h.pumpSwitch,
		"H01RAU01SW": &h.daySet,
		"H01RAU02SW": &h.nightSet,
		"H01WWB01SW": &h.tankSet,
		"L01ANL01SB": &a.mode,
		"L01ZUL01SW": &a.supplySet,
		"L01RAU01SW": &a.co2Set,
		"E01BEL01SB": &l.classSwitch,
		"E01BEL02SB": &l.hallSwitch,
		"E01AUB01SB": &l.outdoorSwitch,
	}
}

// dials returns the plant's variable behind each counter.
func (p *plant) dials() map[string]*float64 {
	m := &p.meters
	return map[string]*float64{
		"G01ZAE01GZ": &m.gas,
		"H01ZAE01WZ": &m.heat,
		"E01ZAE01EZ": &m.electricity,
		"S01ZAE01WZ": &m.water,
	}
}

// counts returns the plant's variable behind each count that the control centre works out.
func (p *plant) counts() map[string]*float64 {
	return map[string]*float64{"H01BRE01BZ": &p.heating.runHours, "H01BRE01SZ": &p.heating.starts}
}

// sensors returns how each signal and measurement is taken, or for a calculated one what it comes to.
func (p *plant) sensors() map[string]func() float64 {
	h, a, l := &p.heating, &p.air, &p.lighting
	value := func(x *float64) func() float64 { return func() float64 { return *x } }
	percent := func(x *float64) func() float64 { return func() float64 { return 100 * *x } }
	contact := func(b *bool) func() float64 { return func() float64 { return flag(*b) } }
	fault := func(f faults) func() float64 { return func() float64 { return flag(p.faults.has(f)) } }
	fans := func() float64 { return flag(a.running()) }
	return map[string]func() float64{
		"E01SIC01SM": fault(fuseTrip),
		"G01GAS01SM": fault(gasLeak),
		"H01KON01SM": fault(fuseTrip),
		"H01DHA01SM": fault(fuseTrip),
		"H01SAM01SM": fault(fuseTrip | burnerLockout | pumpTrip),

		"H01AUS01TA": value(&p.weather.temperature),
		"H01KES01HM": fault(boilerByHand),
		"H01KES01TV": value(&h.boiler),
		"H01KES01TR": value(&h.boilerReturn),
		"H01KES01PD": h.pressure,
		"H01BRE01BM": contact(&h.firing),
		"H01BRE01SM": fault(burnerLockout | fuseTrip),
		"H01BRE01ST": func() float64 { return 100 * h.burner / burnerPower },
		"H01HKR01BM": value(&h.activeMode),
		"H01HKR01TS": value(&h.flowSet),
		"H01HKR01TV": value(&h.flow),
		"H01HKR01TR": value(&h.radiators),
		"H01HKR01DT": func() float64 { return max(math.Round(10*h.flow)-math.Round(10*h.radiators), 0) / 10 },
		"H01VEN01SM": fault(fuseTrip),
		"H01VEN01ST": percent(&h.valve),
		"H01PUM01BM": contact(&h.pumping),
		"H01PUM01SM": fault(pumpTrip | fuseTrip),
		"H01RAU01TI": value(&p.room),
		"H01WWB01TI": value(&h.tank),
		"H01PUM02BM": contact(&h.charging),
		"H01PUM02SM": fault(fuseTrip),

		"L01REP01HM": fault(fanService),
		"L01KLA01ST": percent(&a.damper),
		"L01FIL01PD": value(&a.filterDrop),
		"L01FIL01SM": fault(dirtyFilter),
		"L01WRG01ST": percent(&a.recovery),
		"L01WRG01TZ": value(&a.recovered),
		"L01ERH01ST": percent(&a.coilValve),
		"L01ZUL01BM": fans,
		"L01ZUL01DZ": percent(&a.speed),
		"L01ZUL01TZ": value(&a.supply),
		"L01ABL01BM": fans,
		"L01ABL01TI": func() float64 {
			if p.faults.has(brokenSensor) {
				return math.NaN()
			}
			return p.room
		},
		"L01RAU01CO": func() float64 { return math.Round(a.co2) },
		"L01KLA01SM": fault(fuseTrip),
		"L01WRG01SM": fault(fuseTrip),
		"L01ZUL01SM": fault(fuseTrip),
		"L01ABL01SM": fault(fuseTrip),

		"E01BEL01BM": contact(&l.classrooms),
		"E01AUB01BM": contact(&l.outdoors),
		"E01PRS01BM": func() float64 {
			if p.faults.has(chatteringContact) {
				return float64(p.time.Unix() / 2 % 2)
			}
			return flag(p.usage.people > 0)
		},
		"E01EMA01BM": func() float64 { return flag(p.usage.people == 0 && !p.usage.hallInUse()) },
		"E01AUS01HE": func() float64 { return p.weather.brightness() },

		"H01ZAE01WL": value(&p.heatPower),
		"E01ZAE01EL": value(&p.electricPower),
	}
}
