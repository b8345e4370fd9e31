# A fire station behind an existing node, which the centre reaches by FND.
name: Feuerwache Ost (simuliert)
simulated: true
region: DE-BY
master: {use: Feuerwache, street: Florianstraße 2, city: Musterstadt}
devices:
  - {id: knoten, driver: fnd, connect: "udp://127.0.0.1:1", poll: 5s, options: {iz: 1}}
points:
  - {address: H01AUS01TA, kind: measurement, text: Außentemperatur, unit: °C, device: knoten}
  - {address: H01KES01SB, kind: switch, text: Kessel Freigabe, device: knoten}
  - {address: H01BRE01BM, kind: signal, text: Brenner Betrieb, device: knoten}
  - {address: H01BRE01SM, kind: signal, text: Brenner Störung, states: [NORMAL, STÖRUNG],
     alarm: {states: [STÖRUNG], instruction: "Brenner einmal entriegeln."}, device: knoten}
  - {address: H01KES01TV, kind: measurement, text: Kessel Vorlauf, unit: °C, limits: {alarm_high: 95}, device: knoten}
  - {address: H01KES01TR, kind: measurement, text: Kessel Rücklauf, unit: °C, device: knoten}
  - {address: H01KES01PD, kind: measurement, text: Anlagendruck, unit: bar, limits: {alarm_low: 1}, device: knoten}
  - {address: H01HKR01TS, kind: measurement, text: Heizkreis Vorlauf Soll, unit: °C, device: knoten}
  - {address: H01HKR01TV, kind: measurement, text: Heizkreis Vorlauf, unit: °C, device: knoten}
  - {address: H01HKR01TR, kind: measurement, text: Heizkreis Rücklauf, unit: °C, device: knoten}
  - {address: H01VEN01ST, kind: measurement, text: Mischer, unit: "%", device: knoten}
  - {address: H01PUM01SB, kind: switch, text: Heizkreispumpe, device: knoten}
  - {address: H01PUM01BM, kind: signal, text: Heizkreispumpe Betrieb, device: knoten}
  - {address: H01RAU01TI, kind: measurement, text: Aufenthaltsraum, unit: °C, device: knoten}
  - {address: H01RAU01SW, kind: setpoint, text: Raum Soll, unit: °C, range: [15, 24], device: knoten}
  - {address: H01WWB01SW, kind: setpoint, text: Warmwasser Soll, unit: °C, range: [45, 70], device: knoten}
  - {address: H01WWB01TO, kind: measurement, text: Speicher oben, unit: °C, device: knoten}
  - {address: H01WWB01TI, kind: measurement, text: Speicher Mitte, unit: °C, device: knoten}
  - {address: H01WWB01TU, kind: measurement, text: Speicher unten, unit: °C, device: knoten}
  - {address: H01PUM02BM, kind: signal, text: Ladepumpe Betrieb, device: knoten}
  - {address: H01ZIR01SB, kind: switch, text: Zirkulation, device: knoten}
  - {address: H01ZIR01BM, kind: signal, text: Zirkulation Betrieb, device: knoten}
  - {address: H01ZIR01TR, kind: measurement, text: Zirkulation Rücklauf, unit: °C, device: knoten}
  - {address: E01TOR01BM, kind: signal, text: Hallentor, states: [ZU, AUF], device: knoten}
  - {address: E01NEA01SM, kind: signal, text: Netzersatzanlage Störung, states: [NORMAL, STÖRUNG], alarm: {states: [STÖRUNG]},
     device: knoten}
  - {address: G01ZAE01GZ, kind: counter, text: Gas, unit: m³,
     meter: {medium: gas, factors: [{calorific_value: 11.2, z: 0.95}]}, device: knoten}
  - {address: E01ZAE01EZ, kind: counter, text: Strom, unit: kWh, meter: {medium: electricity}, device: knoten}
energy:
  outdoor: H01AUS01TA
  normal_degree_days: 3500
  area: [{m2: 1800}]
  factors:
    - {medium: electricity, per: kWh, price: 0.29, co2: 0.35}
    - {medium: gas, per: kWh, price: 0.11, co2: 0.18}
plants:
  - {id: H01, name: Heizung}
