# A nursery with a heat pump on Modbus, radio sensors behind MQTT, and a water meter that is read by hand.
name: Kita Sonnenblume (simuliert)
simulated: true
region: DE-BY
master: {use: Kindertagesstätte, street: Gartenweg 12, city: Musterstadt}
devices:
  - {id: waermepumpe, driver: modbus, connect: "tcp://127.0.0.1:1", poll: 1s}
  - {id: funk, driver: mqtt, connect: "mqtt://127.0.0.1:1", poll: 10s}
points:
  - {address: H01AUS01TA, kind: measurement, text: Außentemperatur, unit: °C, device: waermepumpe, source: "input:0:float32"}
  - {address: H01WPU01SB, kind: switch, text: Wärmepumpe Freigabe, device: waermepumpe, source: "coil:0"}
  - {address: H01WPU01BM, kind: signal, text: Wärmepumpe Betrieb, device: waermepumpe, source: "discrete:0"}
  - {address: H01WPU01SM, kind: signal, text: Wärmepumpe Störung, states: [NORMAL, STÖRUNG], alarm: {states: [STÖRUNG]},
     device: waermepumpe, source: "discrete:1"}
  - {address: H01WPU01TV, kind: measurement, text: Wärmepumpe Vorlauf, unit: °C, device: waermepumpe, source: "input:2:float32"}
  - {address: H01WPU01TR, kind: measurement, text: Wärmepumpe Rücklauf, unit: °C, device: waermepumpe, source: "input:4:float32"}
  - {address: H01PUF01TO, kind: measurement, text: Puffer oben, unit: °C, device: waermepumpe, source: "input:6:float32"}
  - {address: H01PUF01TU, kind: measurement, text: Puffer unten, unit: °C, device: waermepumpe, source: "input:8:float32"}
  - {address: H01HKR01TS, kind: measurement, text: Heizkreis Vorlauf Soll, unit: °C, device: waermepumpe, source: "input:10:float32"}
  - {address: H01HKR01TV, kind: measurement, text: Heizkreis Vorlauf, unit: °C, device: waermepumpe, source: "input:12:float32"}
  - {address: H01HKR01TR, kind: measurement, text: Heizkreis Rücklauf, unit: °C, device: waermepumpe, source: "input:14:float32"}
  - {address: H01VEN01ST, kind: measurement, text: Mischer, unit: "%", device: waermepumpe, source: "input:16:float32"}
  - {address: H01PUM01SB, kind: switch, text: Heizkreispumpe, device: waermepumpe, source: "coil:1"}
  - {address: H01PUM01BM, kind: signal, text: Heizkreispumpe Betrieb, device: waermepumpe, source: "discrete:2"}
  - {address: E01ZAE01EZ, kind: counter, text: Strom, unit: kWh, meter: {medium: electricity}, device: waermepumpe,
     source: "input:18:float64"}
  - {address: S01ZAE01WZ, kind: counter, text: Wasser (von Hand abgelesen), unit: m³, meter: {medium: water}}
  - {address: R01TI, kind: measurement, text: Gruppe Igel Temperatur, unit: °C, limits: {warning_low: 17}, device: funk,
     source: "kita/raum1#temperature"}
  - {address: R01SW, kind: setpoint, text: Gruppe Igel Soll, unit: °C, range: [16, 24], device: funk,
     source: "kita/raum1#setpoint", target: "kita/raum1/set"}
  - {address: R01FE, kind: measurement, text: Gruppe Igel Feuchte, unit: "%", device: funk, source: "kita/raum1#humidity"}
  - {address: R01CO, kind: measurement, text: Gruppe Igel CO₂, unit: ppm, device: funk, source: "kita/raum1#co2"}
  - {address: R01FK, kind: signal, text: Gruppe Igel Fenster, states: [ZU, OFFEN], device: funk, source: "kita/raum1#window"}
  - {address: R01ST, kind: measurement, text: Gruppe Igel Heizventil, unit: "%", device: funk, source: "kita/raum1#valve"}
  - {address: R02TI, kind: measurement, text: Gruppe Füchse Temperatur, unit: °C, limits: {warning_low: 17}, device: funk,
     source: "kita/raum2#temperature"}
  - {address: R02SW, kind: setpoint, text: Gruppe Füchse Soll, unit: °C, range: [16, 24], device: funk,
     source: "kita/raum2#setpoint", target: "kita/raum2/set"}
  - {address: R02FE, kind: measurement, text: Gruppe Füchse Feuchte, unit: "%", device: funk, source: "kita/raum2#humidity"}
  - {address: R02CO, kind: measurement, text: Gruppe Füchse CO₂, unit: ppm, device: funk, source: "kita/raum2#co2"}
  - {address: R02FK, kind: signal, text: Gruppe Füchse Fenster, states: [ZU, OFFEN], device: funk, source: "kita/raum2#window"}
  - {address: R02ST, kind: measurement, text: Gruppe Füchse Heizventil, unit: "%", device: funk, source: "kita/raum2#valve"}
  - {address: R03TI, kind: measurement, text: Schlafraum Temperatur, unit: °C, limits: {warning_low: 17}, device: funk,
     source: "kita/raum3#temperature"}
  - {address: R03SW, kind: setpoint, text: Schlafraum Soll, unit: °C, range: [16, 24], device: funk,
     source: "kita/raum3#setpoint", target: "kita/raum3/set"}
  - {address: R03FE, kind: measurement, text: Schlafraum Feuchte, unit: "%", device: funk, source: "kita/raum3#humidity"}
  - {address: R03CO, kind: measurement, text: Schlafraum CO₂, unit: ppm, device: funk, source: "kita/raum3#co2"}
  - {address: R03FK, kind: signal, text: Schlafraum Fenster, states: [ZU, OFFEN], device: funk, source: "kita/raum3#window"}
  - {address: R03ST, kind: measurement, text: Schlafraum Heizventil, unit: "%", device: funk, source: "kita/raum3#valve"}
energy:
  outdoor: H01AUS01TA
  normal_degree_days: 3500
  area: [{m2: 640}]
  factors:
    - {medium: electricity, per: kWh, price: 0.29, co2: 0.35}
    - {medium: water, per: m³, price: 4.2, co2: 0}
plants:
  - {id: H01, name: Heizung}
