# A simulated school. An address is trade and plant (H01 heating, L01 ventilation, E01 electrical,
# G01 gas, S01 water), part and number (KES01), and function (TV flow temperature, SB command,
# BM running, SM fault, SW setpoint, ST position).
id: "0042"
name: Grundschule am Park (simuliert)
simulated: true
timezone: Europe/Berlin
region: DE-BY
devices:
  - {id: heizung, driver: modbus, connect: "tcp://{{.heizung}}", poll: 1s, timeout: 1s, options: {unit: 1}}
  - {id: lueftung, driver: modbus, connect: "tcp://{{.lueftung}}", poll: 1s, timeout: 1s, options: {unit: 1}}
  - {id: licht, driver: modbus, connect: "tcp://{{.licht}}", poll: 1s, timeout: 1s, options: {unit: 1}}
  - {id: zaehler, driver: modbus, connect: "tcp://{{.zaehler}}", poll: 2s, timeout: 1s, options: {unit: 1}}
points:
  # Boiler
  - {address: H01AUS01TA, kind: measurement, text: Außentemperatur, unit: °C,
     device: heizung, source: "input:0:int16", scale: [0, 0.1]}
  - {address: H01KES01SB, kind: switch, text: Kessel Freigabe, states: [AUS, EIN], local: H01KES01HM,
     device: heizung, source: "coil:0"}
  - {address: H01KES01HM, kind: signal, text: Kessel Handschalter, states: [AUTOMATIK, HAND],
     device: heizung, source: "discrete:0"}
  - {address: H01KES01TV, kind: measurement, text: Kessel Vorlauf, unit: °C,
     limits: {warning_high: 85, alarm_high: 95},
     device: heizung, source: "input:1:int16", scale: [0, 0.1]}
  - {address: H01KES01TR, kind: measurement, text: Kessel Rücklauf, unit: °C,
     device: heizung, source: "input:2:int16", scale: [0, 0.1]}
  - {address: H01KES01PD, kind: measurement, text: Anlagendruck, unit: bar,
     limits: {alarm_low: 1, warning_low: 1.3, warning_high: 2.6, alarm_high: 2.9},
     device: heizung, source: "input:3", scale: [0, 0.01]}
  - {address: H01BRE01BM, kind: signal, text: Brenner Betrieb, states: [AUS, EIN],
     device: heizung, source: "discrete:1"}
  - {address: H01BRE01SM, kind: signal, text: Brenner Störung, states: [NORMAL, STÖRUNG], alarm: {states: [STÖRUNG]},
     device: heizung, source: "discrete:2"}
  - {address: H01BRE01ST, kind: measurement, text: Brenner Modulation, unit: "%",
     device: heizung, source: "input:4", scale: [0, 0.1]}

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
     limits: {warning_high: 78, alarm_high: 85},
     device: heizung, source: "input:7:int16", scale: [0, 0.1]}
  - {address: H01HKR01TR, kind: measurement, text: Heizkreis Rücklauf, unit: °C,
     device: heizung, source: "input:8:int16", scale: [0, 0.1]}
  - {address: H01VEN01ST, kind: measurement, text: Mischer Stellung, unit: "%",
     device: heizung, source: "input:9", scale: [0, 0.1]}
  - {address: H01PUM01SB, kind: switch, text: Heizkreispumpe, states: [AUS, EIN, AUTOMATIK],
     device: heizung, source: "holding:2"}
  - {address: H01PUM01BM, kind: signal, text: Heizkreispumpe Betrieb, states: [AUS, EIN],
     device: heizung, source: "discrete:3"}
  - {address: H01PUM01SM, kind: signal, text: Heizkreispumpe Störung, states: [NORMAL, STÖRUNG], alarm: {states: [STÖRUNG]},
     device: heizung, source: "discrete:4"}
  - {address: H01RAU01TI, kind: measurement, text: Raumtemperatur, unit: °C,
     limits: {alarm_low: 10, warning_low: 14, warning_high: 29},
     device: heizung, source: "input:10:int16", scale: [0, 0.1]}
  - {address: H01RAU01SW, kind: setpoint, text: Raum Sollwert Tag, unit: °C, range: [5, 28],
     device: heizung, source: "holding:3:int16", scale: [0, 0.1]}
  - {address: H01RAU02SW, kind: setpoint, text: Raum Sollwert Nacht, unit: °C, range: [5, 22],
     device: heizung, source: "holding:4:int16", scale: [0, 0.1]}

  # Hot water
  - {address: H01WWB01TI, kind: measurement, text: Warmwasser Speicher, unit: °C,
     limits: {warning_low: 40, warning_high: 75}, alarm: {delay: 60s},
     device: heizung, source: "input:11:int16", scale: [0, 0.1]}
  - {address: H01WWB01SW, kind: setpoint, text: Warmwasser Sollwert, unit: °C, range: [45, 70],
     device: heizung, source: "holding:5:int16", scale: [0, 0.1]}
  - {address: H01PUM02BM, kind: signal, text: Speicherladepumpe Betrieb, states: [AUS, EIN],
     device: heizung, source: "discrete:5"}

  # Air handler
  - {address: L01ANL01SB, kind: switch, text: Lüftung Betriebsart, states: [AUS, STUFE I, STUFE II, AUTOMATIK], lock: L01REP01HM,
     device: lueftung, source: "holding:0"}
  - {address: L01REP01HM, kind: signal, text: Lüftung Reparaturschalter, states: [NORMAL, WARTUNG],
     device: lueftung, source: "input:0.0"}
  - {address: L01KLA01ST, kind: measurement, text: Außenluftklappe Stellung, unit: "%",
     device: lueftung, source: "input:2:float32"}
  - {address: L01FIL01PD, kind: measurement, text: Filter Differenzdruck, unit: Pa,
     device: lueftung, source: "input:4:float32"}
  - {address: L01FIL01SM, kind: signal, text: Filter verschmutzt, states: [NORMAL, WARTUNG], alarm: {states: [WARTUNG]},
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
     limits: {alarm_low: 6, warning_low: 12}, alarm: {delay: 30s},
     device: lueftung, source: "input:14:float32"}
  - {address: L01ZUL01SW, kind: setpoint, text: Zuluft Sollwert, unit: °C, range: [16, 26],
     device: lueftung, source: "holding:2:float32"}
  - {address: L01ABL01BM, kind: signal, text: Abluftventilator Betrieb, states: [AUS, EIN],
     device: lueftung, source: "input:0.3"}
  - {address: L01ABL01TI, kind: measurement, text: Ablufttemperatur, unit: °C,
     device: lueftung, source: "input:16:float32"}
  - {address: L01RAU01CO, kind: measurement, text: Raumluft CO₂, unit: ppm,
     limits: {warning_high: 1400, alarm_high: 2000}, alarm: {delay: 30s},
     device: lueftung, source: "input:18:float32"}
  - {address: L01RAU01SW, kind: setpoint, text: CO₂ Sollwert, unit: ppm, range: [600, 1400],
     device: lueftung, source: "holding:4:float32"}

  # Lighting
  - {address: E01BEL01SB, kind: switch, text: Licht Klassenräume, states: [AUS, EIN, AUTOMATIK],
     device: licht, source: "holding:0"}
  - {address: E01BEL01BM, kind: signal, text: Licht Klassenräume Betrieb, states: [AUS, EIN],
     device: licht, source: "discrete:0"}
  - {address: E01BEL02SB, kind: switch, text: Licht Aula, states: [AUS, EIN],
     device: licht, source: "discrete:1", target: "coil:0"}
  - {address: E01AUB01SB, kind: switch, text: Außenbeleuchtung, states: [AUS, EIN, AUTOMATIK],
     device: licht, source: "holding:1"}
  - {address: E01AUB01BM, kind: signal, text: Außenbeleuchtung Betrieb, states: [AUS, EIN],
     device: licht, source: "discrete:2"}
  - {address: E01PRS01BM, kind: signal, text: Präsenz, states: [FREI, BELEGT],
     device: licht, source: "discrete:3"}
  - {address: E01AUS01HE, kind: measurement, text: Außenhelligkeit, unit: klx,
     device: licht, source: "input:0", scale: [0, 0.1]}

  # Meters
  - {address: G01ZAE01GZ, kind: counter, text: Gas, unit: m³,
     device: zaehler, source: "input:0:uint32", scale: [0, 0.01]}
  - {address: H01ZAE01WZ, kind: counter, text: Wärme, unit: kWh,
     device: zaehler, source: "input:2:uint32", scale: [0, 0.1]}
  - {address: E01ZAE01EZ, kind: counter, text: Strom, unit: kWh,
     device: zaehler, source: "input:4:uint32", scale: [0, 0.01]}
  - {address: S01ZAE01WZ, kind: counter, text: Wasser, unit: m³,
     device: zaehler, source: "input:6:uint32", scale: [0, 0.001]}
  - {address: H01ZAE01WL, kind: measurement, text: Wärmeleistung, unit: kW,
     device: zaehler, source: "input:8:float32:cdab"}
  - {address: E01ZAE01EL, kind: measurement, text: Elektrische Leistung, unit: kW,
     limits: {warning_high: 40},
     device: zaehler, source: "input:10:float32:cdab"}
