# A simulated school. An address is trade and plant (H01 heating, L01 ventilation, E01 electrical,
# G01 gas, S01 water), part and number (KES01), and function (TV flow temperature, SB command,
# BM running, SM fault, SW setpoint, ST position). The file is a Go template, and YAML as it stands.
id: "0042"
name: Grundschule am Park (simuliert)
simulated: true
timezone: Europe/Berlin
region: DE-BY
devices:
  - {id: heizung, driver: modbus, connect: "tcp://{{.Devices.heizung}}", poll: 1s, timeout: 1s, options: {unit: 1}}
  - {id: lueftung, driver: modbus, connect: "tcp://{{.Devices.lueftung}}", poll: 1s, timeout: 1s, options: {unit: 1}}
  - {id: licht, driver: modbus, connect: "tcp://{{.Devices.licht}}", poll: 1s, timeout: 1s, options: {unit: 1}}
  - {id: zaehler, driver: modbus, connect: "tcp://{{.Devices.zaehler}}", poll: 2s, timeout: 1s, options: {unit: 1}}
points:
  # The plant room. Every drive in it hangs on one fuse and reports a fault without it. Their delay
  # lets the fuse's alarm come first.
  - {address: E01SIC01SM, kind: signal, text: Einspeisung Technikzentrale, states: [NORMAL, AUSFALL],
     alarm: {states: [AUSFALL], priority: high,
             instruction: "Sicherung F1 im Schaltschrank der Technikzentrale prüfen. Löst sie erneut aus, die Elektrofirma rufen."},
     report: immediate, log: {events: 3}, device: heizung, source: "discrete:6"}
  - {address: G01GAS01SM, kind: signal, text: Gaswarnung Heizraum, states: [NORMAL, ALARM],
     alarm: {states: [ALARM], class: danger, instruction: "Heizraum nicht betreten. Gashaupthahn schließen, Gebäude räumen, 112 rufen."},
     report: immediate, log: {events: 3}, device: heizung, source: "discrete:7"}
  - {address: H01KON01SM, kind: signal, text: Kondensatpumpe Störung, states: [NORMAL, STÖRUNG],
     alarm: &behind_the_fuse {states: [STÖRUNG], delay: 3s, suppressed_by: E01SIC01SM}, device: heizung, source: "discrete:8"}
  - {address: H01DHA01SM, kind: signal, text: Druckhaltung Störung, states: [NORMAL, STÖRUNG],
     alarm: *behind_the_fuse, device: heizung, source: "discrete:9"}
  - {address: H01SAM01SM, kind: signal, text: Heizung Sammelstörung, states: [NORMAL, STÖRUNG], log: {events: 3},
     calculate: {any_fault: [H01BRE01SM, H01PUM01SM, H01PUM02SM, H01VEN01SM, H01DHA01SM, H01KON01SM]}}

  # Boiler
  - {address: H01AUS01TA, kind: measurement, text: Außentemperatur, unit: °C,
     device: heizung, source: "input:0:int16", scale: [0, 0.1]}
  - {address: H01KES01SB, kind: switch, text: Kessel Freigabe, states: [AUS, EIN], local: H01KES01HM,
     feedback: {wait: 10s}, log: {nominal: true},
     device: heizung, source: "coil:0"}
  - {address: H01KES01HM, kind: signal, text: Kessel Handschalter, states: [AUTOMATIK, HAND],
     device: heizung, source: "discrete:0"}
  - {address: H01KES01TV, kind: measurement, text: Kessel Vorlauf, unit: °C,
     limits: {warning_high: 85, alarm_high: 95, hysteresis: 3}, read_only: [alarm_high],
     device: heizung, source: "input:1:int16", scale: [0, 0.1]}
  - {address: H01KES01TR, kind: measurement, text: Kessel Rücklauf, unit: °C,
     device: heizung, source: "input:2:int16", scale: [0, 0.1]}
  - {address: H01KES01PD, kind: measurement, text: Anlagendruck, unit: bar,
     limits: {alarm_low: 1, warning_low: 1.3, warning_high: 2.6, alarm_high: 2.9, hysteresis: 0.1},
     alarm: {instruction: "Bei zu geringem Druck die Anlage auf Lecks prüfen und auf 1,8 bar nachfüllen."},
     device: heizung, source: "input:3", scale: [0, 0.01]}
  - {address: H01BRE01BM, kind: signal, text: Brenner Betrieb, states: [AUS, EIN],
     device: heizung, source: "discrete:1"}
  - {address: H01BRE01SM, kind: signal, text: Brenner Störung, states: [NORMAL, STÖRUNG], log: {events: 2},
     alarm: {states: [STÖRUNG], delay: 3s, suppressed_by: E01SIC01SM,
             instruction: "Brenner einmal entriegeln. Geht er wieder auf Störung, den Kundendienst rufen."},
     device: heizung, source: "discrete:2"}
  - {address: H01BRE01ST, kind: measurement, text: Brenner Modulation, unit: "%",
     device: heizung, source: "input:4", scale: [0, 0.1]}
  - {address: H01BRE01BZ, kind: counter, text: Brenner Betriebsstunden, unit: h,
     calculate: {run_hours: H01BRE01BM, maintenance: 4000},
     alarm: {instruction: "Brennerwartung beauftragen und danach den Zähler zurücksetzen."}}
  - {address: H01BRE01SZ, kind: counter, text: Brenner Starts, calculate: {starts: H01BRE01BM}}

  # Mixed heating circuit
  - {address: H01HKR01SB, kind: switch, text: Heizkreis Betriebsart, states: [AUS, TAG, NACHT, AUTOMATIK],
     device: heizung, source: "holding:0"}
  - {address: H01HKR01BM, kind: signal, text: Heizkreis Betrieb, states: [AUS, TAG, NACHT],
     device: heizung, source: "input:5"}
  - {address: H01HKR01SW, kind: setpoint, text: Heizkurve Steilheit, range: [0.4, 2],
     device: heizung, source: "holding:1", scale: [0, 0.01]}
  - {address: H01HKR01TS, kind: measurement, text: Heizkreis Vorlauf Soll, unit: °C,
     device: heizung, source: "input:6:int16", scale: [0, 0.1]}
  - {address: H01HKR01TV, kind: measurement, text: Heizkreis Vorlauf, unit: °C,
     limits: {warning_high: 78, alarm_high: 85, hysteresis: 2},
     device: heizung, source: "input:7:int16", scale: [0, 0.1]}
  - {address: H01HKR01TR, kind: measurement, text: Heizkreis Rücklauf, unit: °C,
     device: heizung, source: "input:8:int16", scale: [0, 0.1]}
  - {address: H01HKR01DT, kind: measurement, text: Heizkreis Spreizung, unit: K, store: {deadband: 0.2},
     calculate: {formula: "max(H01HKR01TV - H01HKR01TR, 0)"}}
  - {address: H01VEN01SM, kind: signal, text: Mischerantrieb Störung, states: [NORMAL, STÖRUNG],
     alarm: *behind_the_fuse, device: heizung, source: "discrete:10"}
  - {address: H01VEN01ST, kind: measurement, text: Mischer Stellung, unit: "%",
     device: heizung, source: "input:9", scale: [0, 0.1]}
  - {address: H01PUM01SB, kind: switch, text: Heizkreispumpe, states: [AUS, EIN, AUTOMATIK],
     device: heizung, source: "holding:2"}
  - {address: H01PUM01BM, kind: signal, text: Heizkreispumpe Betrieb, states: [AUS, EIN],
     device: heizung, source: "discrete:3"}
  - {address: H01PUM01SM, kind: signal, text: Heizkreispumpe Störung, states: [NORMAL, STÖRUNG],
     alarm: *behind_the_fuse, device: heizung, source: "discrete:4"}
  - {address: H01RAU01TI, kind: measurement, text: Raumtemperatur, unit: °C,
     limits: {alarm_low: 10, warning_low: 14, warning_high: 29, hysteresis: 0.5}, log: {limits: true},
     device: heizung, source: "input:10:int16", scale: [0, 0.1]}
  - {address: H01RAU01SW, kind: setpoint, text: Raum Sollwert Tag, unit: °C, range: [5, 28],
     device: heizung, source: "holding:3:int16", scale: [0, 0.1]}
  - {address: H01RAU02SW, kind: setpoint, text: Raum Sollwert Nacht, unit: °C, range: [5, 22],
     device: heizung, source: "holding:4:int16", scale: [0, 0.1]}

  # Hot water
  - {address: H01WWB01TI, kind: measurement, text: Warmwasser Speicher, unit: °C,
     limits: {warning_low: 40, warning_high: 75, hysteresis: 2}, alarm: {delay: 60s},
     device: heizung, source: "input:11:int16", scale: [0, 0.1]}
  - {address: H01WWB01SW, kind: setpoint, text: Warmwasser Sollwert, unit: °C, range: [45, 70], log: {nominal: true},
     device: heizung, source: "holding:5:int16", scale: [0, 0.1]}
  - {address: H01PUM02BM, kind: signal, text: Speicherladepumpe Betrieb, states: [AUS, EIN],
     device: heizung, source: "discrete:5"}
  - {address: H01PUM02SM, kind: signal, text: Speicherladepumpe Störung, states: [NORMAL, STÖRUNG],
     alarm: *behind_the_fuse, device: heizung, source: "discrete:11"}

  # Air handler
  - {address: L01ANL01SB, kind: switch, text: Lüftung Betriebsart, states: [AUS, STUFE I, STUFE II, AUTOMATIK], lock: L01REP01HM,
     device: lueftung, source: "holding:0"}
  - {address: L01REP01HM, kind: signal, text: Lüftung Reparaturschalter, states: [NORMAL, WARTUNG],
     device: lueftung, source: "input:0.0"}
  - {address: L01KLA01ST, kind: measurement, text: Außenluftklappe Stellung, unit: "%",
     device: lueftung, source: "input:2:float32"}
  - {address: L01FIL01PD, kind: measurement, text: Filter Differenzdruck, unit: Pa,
     device: lueftung, source: "input:4:float32"}
  - {address: L01FIL01SM, kind: signal, text: Filter verschmutzt, states: [NORMAL, WARTUNG],
     alarm: {states: [WARTUNG], class: maintenance, instruction: "Taschenfilter tauschen. Ersatz liegt in der Technikzentrale."},
     device: lueftung, source: "input:0.1"}
  - {address: L01WRG01ST, kind: measurement, text: Wärmerückgewinnung Stellung, unit: "%",
     device: lueftung, source: "input:6:float32"}
  - {address: L01WRG01TZ, kind: measurement, text: Zuluft nach Wärmerückgewinnung, unit: °C,
     device: lueftung, source: "input:8:float32"}
  - {address: L01ERH01ST, kind: measurement, text: Erhitzerventil Stellung, unit: "%",
     device: lueftung, source: "input:10:float32"}
  - {address: L01ZUL01BM, kind: signal, text: Zuluftventilator Betrieb, states: [AUS, EIN],
     device: lueftung, source: "input:0.2"}
  - {address: L01ZUL01DZ, kind: measurement, text: Ventilatoren Drehzahl, unit: "%",
     device: lueftung, source: "input:12:float32"}
  - {address: L01ZUL01TZ, kind: measurement, text: Zulufttemperatur, unit: °C,
     limits: {alarm_low: 6, warning_low: 12, hysteresis: 1}, alarm: {delay: 30s},
     device: lueftung, source: "input:14:float32"}
  - {address: L01ZUL01SW, kind: setpoint, text: Zuluft Sollwert, unit: °C, range: [16, 26],
     device: lueftung, source: "holding:2:float32"}
  - {address: L01ABL01BM, kind: signal, text: Abluftventilator Betrieb, states: [AUS, EIN],
     device: lueftung, source: "input:0.3"}
  - {address: L01ABL01TI, kind: measurement, text: Ablufttemperatur, unit: °C,
     device: lueftung, source: "input:16:float32"}
  - {address: L01RAU01CO, kind: measurement, text: Raumluft CO₂, unit: ppm,
     limits: {warning_high: 1400, alarm_high: 2000, hysteresis: 100}, alarm: {delay: 30s, priority: normal},
     device: lueftung, source: "input:18:float32"}
  - {address: L01RAU01SW, kind: setpoint, text: CO₂ Sollwert, unit: ppm, range: [600, 1400],
     device: lueftung, source: "holding:4:float32"}
  - {address: L01KLA01SM, kind: signal, text: Klappenantrieb Störung, states: [NORMAL, STÖRUNG],
     alarm: *behind_the_fuse, device: lueftung, source: "input:0.4"}
  - {address: L01WRG01SM, kind: signal, text: Wärmerückgewinnung Störung, states: [NORMAL, STÖRUNG],
     alarm: *behind_the_fuse, device: lueftung, source: "input:0.5"}
  - {address: L01ZUL01SM, kind: signal, text: Zuluftventilator Störung, states: [NORMAL, STÖRUNG],
     alarm: *behind_the_fuse, device: lueftung, source: "input:0.6"}
  - {address: L01ABL01SM, kind: signal, text: Abluftventilator Störung, states: [NORMAL, STÖRUNG],
     alarm: *behind_the_fuse, device: lueftung, source: "input:0.7"}

  # Lighting
  - {address: E01BEL01SB, kind: switch, text: Licht Klassenräume, states: [AUS, EIN, AUTOMATIK],
     device: licht, source: "holding:0"}
  - {address: E01BEL01BM, kind: signal, text: Licht Klassenräume Betrieb, states: [AUS, EIN],
     device: licht, source: "discrete:0"}
  - {address: E01BEL02SB, kind: switch, text: Licht Aula, states: [AUS, EIN], feedback: {wait: 10s}, log: {nominal: true},
     device: licht, source: "discrete:1", target: "coil:0"}
  - {address: E01AUB01SB, kind: switch, text: Außenbeleuchtung, states: [AUS, EIN, AUTOMATIK],
     device: licht, source: "holding:1"}
  - {address: E01AUB01BM, kind: signal, text: Außenbeleuchtung Betrieb, states: [AUS, EIN],
     device: licht, source: "discrete:2"}
  - {address: E01PRS01BM, kind: signal, text: Präsenz, states: [FREI, BELEGT],
     flicker: {min_raised: 6s, min_cleared: 6s, max_count: 4}, alarm: {class: maintenance}, log: {events: 1},
     device: licht, source: "discrete:3"}
  - {address: E01EMA01BM, kind: signal, text: Einbruchmeldeanlage, states: [UNSCHARF, SCHARF], log: {events: 3},
     device: licht, source: "discrete:4"}
  - {address: E01AUS01HE, kind: measurement, text: Außenhelligkeit, unit: klx,
     device: licht, source: "input:0", scale: [0, 0.1]}

  # Meters
  - {address: G01ZAE01GZ, kind: counter, text: Gas, unit: m³, meter: {medium: gas, factors: [{calorific_value: 11.2, z: 0.95}]},
     device: zaehler, source: "input:0:uint32", scale: [0, 0.01]}
  - {address: H01ZAE01WZ, kind: counter, text: Wärme, unit: kWh, meter: {medium: heat, outside_total: true}, # made from the gas
     device: zaehler, source: "input:2:uint32", scale: [0, 0.1]}
  - {address: E01ZAE01EZ, kind: counter, text: Strom, unit: kWh, meter: {medium: electricity},
     device: zaehler, source: "input:4:uint32", scale: [0, 0.01]}
  - {address: S01ZAE01WZ, kind: counter, text: Wasser, unit: m³, meter: {medium: water},
     device: zaehler, source: "input:6:uint32", scale: [0, 0.001]}
  - {address: H01ZAE01WL, kind: measurement, text: Wärmeleistung, unit: kW,
     device: zaehler, source: "input:8:float32:cdab"}
  - {address: E01ZAE01EL, kind: measurement, text: Elektrische Leistung, unit: kW,
     limits: {warning_high: 40, hysteresis: 2}, store: {cycle: 15m, reduce: mean},
     device: zaehler, source: "input:10:float32:cdab"}

energy:
  outdoor: H01AUS01TA
  normal_degree_days: 3500
  weather_share: 0.9
  area: [{m2: 3200}]
  factors:
    - {medium: electricity, per: kWh, price: 0.31, co2: 0.38}
    - {medium: electricity, from: 2026-01-01, per: kWh, price: 0.29, co2: 0.35}
    - {medium: gas, per: kWh, price: 0.11, co2: 0.18}
    - {medium: water, per: m³, price: 4.2, co2: 0}

plants:
  - id: H01
    name: Heizung
    checks:
      - {check: short_cycling, point: H01BRE01BM}
      - {check: setpoint_not_reached, point: H01HKR01TV, setpoint: H01HKR01TS, running: H01PUM01BM, tolerance: 8, for: 2h}
      - {check: frozen_sensor, point: H01AUS01TA}
  - id: L01
    name: Lüftung
    checks:
      - {check: hunting_valve, point: L01ERH01ST, count: 6, for: 10m}
      - {check: setpoint_not_reached, point: L01ZUL01TZ, setpoint: L01ZUL01SW, running: E01PRS01BM, tolerance: 6}
  - id: E01
    name: Licht und Strom
    checks:
      - {check: outside_hours, point: E01BEL01BM, from: "06:00", to: "20:00", days: [workday]}
  - id: S01
    name: Wasser
    checks:
      - {check: night_flow, point: S01ZAE01WZ}

programs:
  - id: AULA
    text: Licht in der Aula
    cyclic: true
    running: true
    steps:
      - {days: [workday], except: [vacation], at: "07:15", point: E01BEL02SB, value: EIN, text: Schultag}
      - {days: [workday], except: [vacation], at: "16:00", point: E01BEL02SB, value: AUS}
      - {days: [vacation], except: [sat, sun, holiday], at: "09:00", point: E01BEL02SB, value: EIN, text: Reinigung in den Ferien}
      - {days: [vacation], except: [sat, sun, holiday], at: "12:00", point: E01BEL02SB, value: AUS}
  - id: LEGIONELLEN
    text: Warmwasser einmal in der Woche aufheizen
    cyclic: true
    running: true
    steps:
      - {days: [mon], at: "03:00", point: H01WWB01SW, value: 66}
      - {days: [mon], at: "05:00", point: H01WWB01SW, value: 60}
  - id: RAUMGRENZE
    text: Im Unterricht früher vor kalten Räumen warnen
    cyclic: true
    running: true
    steps:
      - {days: [workday], except: [vacation], at: "08:00", point: H01RAU01TI, field: warning_low, value: 17}
      - {days: [workday], except: [vacation], at: "16:00", point: H01RAU01TI, field: warning_low, value: 12}
  - id: ZENTRAL
    text: Beim Scharfschalten das Licht auf Automatik stellen
    running: true
    template: central-off
    bind: {ARMED: E01EMA01BM, SWITCHES: "E01BEL01SB, E01AUB01SB", NIGHT: 2}
  - id: SPUELEN
    text: Nach einem Ausfall der Lüftung die Räume durchlüften
    running: true
    script: |
      ?while (1)
        sp_ewarte(A(E01SIC01SM) 1 ==)
        sp_ewarte(A(E01SIC01SM) 0 ==)
        !(Nur wenn niemand AUS oder STUFE I gewählt hat.);
        ?if (A(L01ANL01SB) 2 >=)
          2 =A(L01ANL01SB.nominal)
          A(L01RAU01CO) sp_printf("Spülen bei %.0f ppm")
          sp_ewarte(S(WZ_M) 3 >=)
          3 =A(L01ANL01SB.nominal)
        ;
      ;

calendar:
  - {from: "{{.Saturday}}T09:00", to: "{{.Saturday}}T14:00", point: E01BEL02SB, value: EIN, text: Flohmarkt des Fördervereins}
  # {{range .Vacations}}
  - {from: "{{.From}}", to: "{{.To}}", day: vacation, text: "{{.Name}}"}
  # {{end}}
