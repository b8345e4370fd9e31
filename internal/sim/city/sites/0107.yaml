# An indoor pool. A building node runs it, and reads an S7 controller and M-Bus meters.
name: Hallenbad Nord (simuliert)
simulated: true
region: DE-BY
master: {use: Hallenbad, street: Badstraße 7, city: Musterstadt}
node: true
link: {retry: 1s, watch: {devices_away: KNOTEN-GERAETE, spool: KNOTEN-PUFFER}}
devices:
  - {id: sps, driver: s7, connect: "tcp://127.0.0.1:1", poll: 1s}
  - {id: waerme, driver: mbus, connect: "tcp://127.0.0.1:1", poll: 5s, options: {address: 1}}
  - {id: wasser, driver: mbus, connect: "tcp://127.0.0.1:1", poll: 10s, options: {address: 2}}
  - {id: strom, driver: mbus, connect: "tcp://127.0.0.1:1", poll: 10s, options: {address: 3}}
points:
  - {address: H01AUS01TA, kind: measurement, text: Außentemperatur, unit: °C, device: sps, source: "DB1.DBD0:real"}
  - {address: H01FWU01ST, kind: measurement, text: Fernwärme Regelventil, unit: "%", device: sps, source: "DB1.DBD4:real"}
  - {address: H01FWU01SM, kind: signal, text: Fernwärme Sicherheitskette, states: [NORMAL, STÖRUNG],
     alarm: {states: [STÖRUNG]}, device: sps, source: "I0.0"}
  - {address: H01FWU01TV, kind: measurement, text: Sekundär Vorlauf, unit: °C, limits: {warning_high: 85}, device: sps,
     source: "DB1.DBD8:real"}
  - {address: H01FWU01TR, kind: measurement, text: Sekundär Rücklauf, unit: °C, device: sps, source: "DB1.DBD12:real"}
  - {address: H01WWB01SW, kind: setpoint, text: Warmwasser Soll, unit: °C, range: [45, 70], device: sps, source: "DB2.DBD0:real"}
  - {address: H01WWB01TO, kind: measurement, text: Speicher oben, unit: °C, device: sps, source: "DB1.DBD16:real"}
  - {address: H01WWB01TI, kind: measurement, text: Speicher Mitte, unit: °C, device: sps, source: "DB1.DBD20:real"}
  - {address: H01WWB01TU, kind: measurement, text: Speicher unten, unit: °C, device: sps, source: "DB1.DBD24:real"}
  - {address: H01PUM02BM, kind: signal, text: Ladepumpe Betrieb, device: sps, source: "I0.1"}
  - {address: H01ZIR01SB, kind: switch, text: Zirkulation, device: sps, source: "M0.0"}
  - {address: H01ZIR01BM, kind: signal, text: Zirkulation Betrieb, device: sps, source: "I0.2"}
  - {address: H01ZIR01TR, kind: measurement, text: Zirkulation Rücklauf, unit: °C, device: sps, source: "DB1.DBD28:real"}
  - {address: B01BEC01SW, kind: setpoint, text: Sportbecken Soll, unit: °C, range: [24, 34], device: sps, source: "DB2.DBD4:real"}
  - {address: B01BEC01TI, kind: measurement, text: Sportbecken Wasser, unit: °C, device: sps, source: "DB1.DBD32:real"}
  - {address: B01BEC01PH, kind: measurement, text: Sportbecken pH-Wert, limits: {warning_low: 6.5, warning_high: 7.5},
     device: sps, source: "DB1.DBD36:real"}
  - {address: B01BEC01CL, kind: measurement, text: Sportbecken freies Chlor, unit: mg/l,
     limits: {alarm_low: 0.2, warning_high: 0.8}, device: sps, source: "DB1.DBD40:real"}
  - {address: B01PUM01SB, kind: switch, text: Sportbecken Umwälzpumpe, device: sps, source: "M0.1"}
  - {address: B01PUM01BM, kind: signal, text: Sportbecken Umwälzpumpe Betrieb, device: sps, source: "I0.3"}
  - {address: B01PUM01SM, kind: signal, text: Sportbecken Umwälzpumpe Störung, states: [NORMAL, STÖRUNG],
     alarm: {states: [STÖRUNG], instruction: "Faserfänger reinigen und den Motorschutz zurücksetzen."}, device: sps, source: "I0.4"}
  - {address: B01FIL01PD, kind: measurement, text: Sportbecken Filter Differenzdruck, unit: bar, device: sps, source: "DB1.DBD44:real"}
  - {address: B01VEN01ST, kind: measurement, text: Sportbecken Heizventil, unit: "%", device: sps, source: "DB1.DBD48:real"}
  - {address: B01WTA01TV, kind: measurement, text: Sportbecken Einströmung, unit: °C, device: sps, source: "DB1.DBD52:real"}
  - {address: B02BEC01SW, kind: setpoint, text: Lehrbecken Soll, unit: °C, range: [24, 34], device: sps, source: "DB2.DBD8:real"}
  - {address: B02BEC01TI, kind: measurement, text: Lehrbecken Wasser, unit: °C, device: sps, source: "DB1.DBD56:real"}
  - {address: B02BEC01PH, kind: measurement, text: Lehrbecken pH-Wert, limits: {warning_low: 6.5, warning_high: 7.5},
     device: sps, source: "DB1.DBD60:real"}
  - {address: B02BEC01CL, kind: measurement, text: Lehrbecken freies Chlor, unit: mg/l,
     limits: {alarm_low: 0.2, warning_high: 0.8}, device: sps, source: "DB1.DBD64:real"}
  - {address: B02PUM01SB, kind: switch, text: Lehrbecken Umwälzpumpe, device: sps, source: "M0.2"}
  - {address: B02PUM01BM, kind: signal, text: Lehrbecken Umwälzpumpe Betrieb, device: sps, source: "I0.5"}
  - {address: B02PUM01SM, kind: signal, text: Lehrbecken Umwälzpumpe Störung, states: [NORMAL, STÖRUNG],
     alarm: {states: [STÖRUNG], instruction: "Faserfänger reinigen und den Motorschutz zurücksetzen."}, device: sps, source: "I0.6"}
  - {address: B02FIL01PD, kind: measurement, text: Lehrbecken Filter Differenzdruck, unit: bar, device: sps, source: "DB1.DBD68:real"}
  - {address: B02VEN01ST, kind: measurement, text: Lehrbecken Heizventil, unit: "%", device: sps, source: "DB1.DBD72:real"}
  - {address: B02WTA01TV, kind: measurement, text: Lehrbecken Einströmung, unit: °C, device: sps, source: "DB1.DBD76:real"}
  - {address: H01ZAE01WZ, kind: counter, text: Fernwärme, unit: kWh, meter: {medium: heat}, device: waerme, source: "energy"}
  - {address: H01ZAE01WL, kind: measurement, text: Wärmeleistung, unit: kW, device: waerme, source: "power"}
  - {address: H01ZAE01TV, kind: measurement, text: Primär Vorlauf, unit: °C, device: waerme, source: "flow_temperature"}
  - {address: H01ZAE01TR, kind: measurement, text: Primär Rücklauf, unit: °C, device: waerme, source: "return_temperature"}
  - {address: S01ZAE01WZ, kind: counter, text: Wasser, unit: m³, meter: {medium: water}, device: wasser, source: "volume"}
  - {address: E01ZAE01EZ, kind: counter, text: Strom, unit: kWh, meter: {medium: electricity}, device: strom, source: "energy"}
  - {address: KNOTEN-GERAETE, kind: measurement, text: GA-Knoten Geräte ohne Antwort}
  - {address: KNOTEN-PUFFER, kind: measurement, text: GA-Knoten Zwischenspeicher, unit: "%", limits: {warning_high: 70}}
energy:
  outdoor: H01AUS01TA
  normal_degree_days: 3500
  area: [{m2: 2900}]
  factors:
    - {medium: electricity, per: kWh, price: 0.29, co2: 0.35}
    - {medium: heat, per: kWh, price: 0.14, co2: 0.16}
    - {medium: water, per: m³, price: 4.2, co2: 0}
plants:
  - {id: H01, name: Fernwärme}
  - {id: B01, name: Sportbecken}
  - {id: B02, name: Lehrbecken}
programs:
  - id: WARMBADETAG
    text: Das Lehrbecken am Mittwoch wärmer halten
    cyclic: true
    running: true
    steps:
      - {days: [tue], at: "22:00", point: B02BEC01SW, value: 33}
      - {days: [wed], at: "19:00", point: B02BEC01SW, value: 31}
