package city

import (
	"fmt"
	"time"
)

// The heat of a cubic metre of gas in kWh, after the boiler's losses.
const gasHeat = 9.6

// bath is an indoor pool on district heating.
func bath(s *step) {
	s.set("H01AUS01TA", s.Temperature)
	visitors := flag(s.between(7, 21)) * (0.6 + 0.4*s.wave(5*time.Hour))
	power := 35 + 150*s.cold()

	for i, usual := range []float64{28, 31} {
		pool := fmt.Sprintf("B0%d", i+1)
		tripped := s.signal(pool+"PUM01SM", i == 1 && s.fault(4*time.Minute, 6*time.Minute))
		pumping := s.signal(pool+"PUM01BM", s.knob(pool+"PUM01SB", 1) == 1 && tripped == 0)
		wanted := s.knob(pool+"BEC01SW", usual)
		water := s.follow(pool+"BEC01TI", wanted-0.3*visitors-5*(1-pumping), 3*time.Hour)
		valve := s.follow(pool+"VEN01ST", pumping*clamp(38+25*visitors+30*(wanted-water)+5*s.wave(7*time.Minute), 0, 100), 20*time.Second)
		s.follow(pool+"WTA01TV", water+valve/12, 30*time.Second)
		s.follow(pool+"FIL01PD", pumping*(0.5+0.2*s.wave(72*time.Hour)), 5*time.Second)
		s.set(pool+"BEC01PH", 7.1+0.1*visitors+0.06*s.wave(40*time.Minute))
		s.set(pool+"BEC01CL", 0.55-0.12*visitors+0.05*s.wave(23*time.Minute))
		power += valve * (1.1 - 0.6*float64(i))
	}

	hotWater(s, visitors)
	power += 45 * s.values["H01PUM02BM"]
	s.signal("H01FWU01SM", false)
	s.follow("H01FWU01ST", clamp(power/3.6, 0, 100), 15*time.Second)
	s.follow("H01FWU01TV", 68+10*s.cold()+0.6*s.wave(3*time.Minute), 30*time.Second)
	s.follow("H01FWU01TR", 42+6*s.cold()+4*s.values["H01PUM02BM"], time.Minute)
	s.set("H01ZAE01TV", 85+25*s.cold())
	s.set("H01ZAE01TR", s.values["H01FWU01TR"]+3)
	s.set("H01ZAE01WL", power)
	s.count("H01ZAE01WZ", 4_182_300, power)
	s.count("S01ZAE01WZ", 61_204, 0.2+2.4*visitors)
	s.count("E01ZAE01EZ", 1_907_450, 22+9*(s.values["B01PUM01BM"]+s.values["B02PUM01BM"])+18*visitors)
}

// hotWater is a tank that is charged now and then, more often the more is drawn.
func hotWater(s *step, drawn float64) {
	wanted := s.knob("H01WWB01SW", 60)
	charging := s.signal("H01PUM02BM", s.wave(18*time.Minute) > 0.5-drawn)
	s.follow("H01WWB01TO", wanted+2*charging, 5*time.Minute)
	s.follow("H01WWB01TI", wanted-7+8*charging, 5*time.Minute)
	s.follow("H01WWB01TU", 24+26*charging, 5*time.Minute)
	circulating := s.signal("H01ZIR01BM", s.knob("H01ZIR01SB", 1) == 1)
	s.follow("H01ZIR01TR", 22+(wanted-26)*circulating, 4*time.Minute)
}

// townHall has offices, and a council chamber with air conditioning.
func townHall(s *step) {
	s.set("L01AUS01TA", s.Temperature)
	working := s.weekday() && s.between(7, 18)
	people := flag(working) * (0.65 + 0.35*s.wave(3*time.Hour))

	s.signal("L01ZUL01SM", false)
	running := s.signal("L01ZUL01BM", s.mode("L01ANL01SB", s.between(5, 23) || s.running > 0))
	s.set("L01ABL01BM", running)
	co2 := s.follow("L01RAU01CO", 430+people*(900-420*running), 15*time.Minute)
	speed := s.follow("L01ZUL01DZ", running*clamp(45+(co2-s.knob("L01RAU01SW", 800))/10+30*people, 35, 100), 10*time.Second)
	s.follow("L01KLA01ST", 100*running, 8*time.Second)
	s.follow("L01KLA02ST", 100*running, 8*time.Second)
	s.set("L01ZUL01PD", 3.2*speed+running*3*s.wave(11*time.Second))
	s.signal("L01FIL01SM", s.fault(9*time.Minute, 8*time.Minute))
	s.set("L01FIL01PD", speed*(1.1+2*s.values["L01FIL01SM"]))

	wanted := s.knob("L01ZUL01SW", 20)
	room := s.follow("L01RAU01TI", wanted+1+1.5*people+s.Sunshine/600-2*(1-running), 40*time.Minute)
	s.set("L01ABL01TI", room+0.4)
	recovery := s.follow("L01WRG01ST", running*clamp(12*(wanted-s.Temperature), 0, 100), 15*time.Second)
	mixed := s.follow("L01WRG01TZ", s.Temperature+0.0072*recovery*(room-s.Temperature), 20*time.Second)
	heating := s.follow("L01ERH01ST", running*clamp(9*(wanted-mixed), 0, 100), 20*time.Second)
	cooling := s.follow("L01KUE01ST", running*clamp(11*(mixed-wanted), 0, 100), 20*time.Second)
	s.follow("L01BEF01ST", running*clamp(4*(8-s.Temperature), 0, 100), 20*time.Second)
	s.follow("L01ZUL01TZ", running*(wanted+0.2*s.wave(95*time.Second))+(1-running)*room, 30*time.Second)

	// The chiller also serves the server room, so it runs all year.
	chilling := s.signal("K01KMA01BM", s.knob("K01KMA01SB", 1) == 1 && s.wave(14*time.Minute) > -0.3-cooling/100)
	s.signal("K01KMA01SM", false)
	s.set("K01PUM01BM", s.values["K01KMA01SB"])
	flow := s.follow("K01KMA01TV", 16-7*s.values["K01KMA01SB"]-3*chilling, 2*time.Minute)
	s.follow("K01KMA01TR", flow+3+cooling/30, 2*time.Minute)
	s.follow("K01RAU01TI", flow+15, 10*time.Minute)

	lamps := 0.0
	for i := range 4 {
		office := fmt.Sprintf("E01R10%d", i+1)
		s.signal(office+"PR", people+0.3*s.wave(time.Duration(9+4*i)*time.Minute) > 0.5)
		lamps += s.knob(office+"LB", flag(i%2 == 0))
		s.follow(office+"TI", 19.5+0.4*float64(i)+1.6*people+s.Sunshine/500, time.Hour)
	}
	lamps += s.knob("E01FLU01LB", 1)
	s.set("E01AUS01HE", 100*float64(int(0.6*s.Sunshine)))

	heat := (120+90*flag(working))*s.cold() + 0.3*heating
	s.set("H01ZAE01WL", heat)
	s.count("H01ZAE01WZ", 2_311_870, heat)
	s.count("E01ZAE01EZ", 1_264_900, 9+24*people+0.07*speed+chilling*(3+0.2*cooling)+0.3*lamps)
	s.count("S01ZAE01WZ", 9_412, 0.45*people)
}

// nursery has a heat pump with a buffer tank, and radio sensors in its rooms.
func nursery(s *step) {
	s.set("H01AUS01TA", s.Temperature)
	children := flag(s.weekday() && s.between(7.5, 16.5))
	s.signal("H01WPU01SM", false)
	heating := s.signal("H01WPU01BM", s.knob("H01WPU01SB", 1) == 1 && s.wave(22*time.Minute) > 0.7-2*s.cold())
	wanted := 30 + 16*s.cold()
	flow := s.follow("H01WPU01TV", wanted-6+12*heating, 90*time.Second)
	s.follow("H01WPU01TR", flow-5*heating, 90*time.Second)
	top := s.follow("H01PUF01TO", wanted+5*heating-14*(1-s.values["H01WPU01SB"]), 8*time.Minute)
	s.follow("H01PUF01TU", top-12+5*heating, 8*time.Minute)

	pumping := s.signal("H01PUM01BM", s.knob("H01PUM01SB", 1) == 1 && s.cold() > 0)
	s.set("H01HKR01TS", wanted-3)
	s.follow("H01VEN01ST", pumping*clamp(100-6*(top-wanted+3), 10, 100), 20*time.Second)
	s.follow("H01HKR01TR", s.follow("H01HKR01TV", 21+pumping*(min(top, wanted-3)-21), time.Minute)-5*pumping, 2*time.Minute)

	for i := range 3 {
		room := fmt.Sprintf("R0%d", i+1)
		airing := s.signal(room+"FK", i == 1 && s.fault(90*time.Second, 4*time.Minute))
		usual := s.knob(room+"SW", 21-2*flag(i == 2))
		temperature := s.follow(room+"TI", usual+0.8*children-6*airing-3*flag(s.cold() > 0)*(1-pumping), 12*time.Minute)
		s.set(room+"ST", clamp(60*s.cold()+25*(usual-temperature), 0, 100)*(1-airing))
		s.follow(room+"CO", 440+children*(620+90*float64(i)+200*s.wave(2*time.Hour))*(1-airing), 10*time.Minute)
		s.follow(room+"FE", 48-14*s.cold()+9*children, 20*time.Minute)
	}
	s.count("E01ZAE01EZ", 88_410, 0.6+3*children+heating*(1.5+7*s.cold()))
	s.count("S01ZAE01WZ", 1_733, 0.11*children)
}

// fireStation has an old gas boiler.
func fireStation(s *step) {
	s.set("H01AUS01TA", s.Temperature)
	locked := s.signal("H01BRE01SM", s.fault(14*time.Minute, 3*time.Minute))
	released := s.knob("H01KES01SB", 1) == 1 && locked == 0
	firing := s.signal("H01BRE01BM", released && s.wave(11*time.Minute) > 0.7-2*s.cold())
	boiler := s.follow("H01KES01TV", 30+flag(released)*(26+14*s.cold())+12*firing, 2*time.Minute)
	s.follow("H01KES01TR", boiler-14, 2*time.Minute)
	s.set("H01KES01PD", 1.4+boiler/200)

	pumping := s.signal("H01PUM01BM", s.knob("H01PUM01SB", 1) == 1 && s.cold() > 0)
	usual := s.knob("H01RAU01SW", 20)
	wanted := s.set("H01HKR01TS", usual+8+40*s.cold())
	s.follow("H01VEN01ST", pumping*clamp(100*(wanted-25)/(boiler-25), 0, 100), 20*time.Second)
	flow := s.follow("H01HKR01TV", 20+pumping*(min(wanted, boiler)-20), time.Minute)
	s.follow("H01HKR01TR", 20+0.65*(flow-20), 3*time.Minute)
	s.follow("H01RAU01TI", usual-(wanted-flow)*pumping/6+0.3*s.wave(6*time.Hour), time.Hour)
	hotWater(s, 0.2)

	s.signal("E01TOR01BM", s.fault(2*time.Minute, time.Minute))
	s.signal("E01NEA01SM", false)
	s.count("G01ZAE01GZ", 104_550, flag(released)*(4+95*s.cold())/gasHeat)
	s.count("E01ZAE01EZ", 402_120, 4+3*flag(s.between(6, 22)))
}
