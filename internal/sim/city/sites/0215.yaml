# A town hall with a BACnet air handler and chiller, KNX lighting and M-Bus meters.
name: Rathaus (simuliert)
simulated: true
region: DE-BY
master: {use: Verwaltung, street: Marktplatz 1, city: Musterstadt}
devices:
  - {id: ddc, driver: bacnet, connect: "udp://127.0.0.1:1", poll: 2s, options: {device: 215, local: "127.0.0.1:0"}}
  - {id: knx, driver: knx, connect: "udp://127.0.0.1:1", poll: 10s}
  - {id: waerme, driver: mbus, connect: "tcp://127.0.0.1:1", poll: 5s, options: {address: 1}}
  - {id: wasser, driver: mbus, connect: "tcp://127.0.0.1:1", poll: 10s, options: {address: 2}}
  - {id: strom, driver: mbus, connect: "tcp://127.0.0.1:1", poll: 10s, options: {address: 3}}
points:
  - {address: L01AUS01TA, kind: measurement, text: Außentemperatur, unit: °C, device: ddc, source: "analog-input:1"}
  - {address: L01ANL01SB, kind: switch, text: Lüftung Ratssaal Betriebsart, states: [AUS, EIN, AUTOMATIK], device: ddc,
     source: "multi-state-value:1"}
  - {address: L01KLA01ST, kind: measurement, text: Außenluftklappe, unit: "%", device: ddc, source: "analog-input:2"}
  - {address: L01KLA02ST, kind: measurement, text: Fortluftklappe, unit: "%", device: ddc, source: "analog-input:3"}
  - {address: L01FIL01PD, kind: measurement, text: Filter Differenzdruck, unit: Pa, device: ddc, source: "analog-input:4"}
  - {address: L01FIL01SM, kind: signal, text: Filter verschmutzt, states: [NORMAL, WARTUNG],
     alarm: {states: [WARTUNG], class: maintenance}, device: ddc, source: "binary-input:1"}
  - {address: L01WRG01ST, kind: measurement, text: Wärmerückgewinnung, unit: "%", device: ddc, source: "analog-input:5"}
  - {address: L01WRG01TZ, kind: measurement, text: Luft nach der WRG, unit: °C, device: ddc, source: "analog-input:6"}
  - {address: L01ERH01ST, kind: measurement, text: Erhitzerventil, unit: "%", device: ddc, source: "analog-input:7"}
  - {address: L01KUE01ST, kind: measurement, text: Kühlerventil, unit: "%", device: ddc, source: "analog-input:8"}
  - {address: L01BEF01ST, kind: measurement, text: Befeuchter, unit: "%", device: ddc, source: "analog-input:9"}
  - {address: L01ZUL01BM, kind: signal, text: Zuluftventilator Betrieb, device: ddc, source: "binary-input:2"}
  - {address: L01ZUL01SM, kind: signal, text: Zuluftventilator Störung, states: [NORMAL, STÖRUNG], alarm: {states: [STÖRUNG]},
     device: ddc, source: "binary-input:3"}
  - {address: L01ZUL01DZ, kind: measurement, text: Zuluftventilator Drehzahl, unit: "%", device: ddc, source: "analog-input:10"}
  - {address: L01ZUL01PD, kind: measurement, text: Kanaldruck, unit: Pa, device: ddc, source: "analog-input:11"}
  - {address: L01ZUL01TZ, kind: measurement, text: Zuluft, unit: °C, device: ddc, source: "analog-input:12"}
  - {address: L01ZUL01SW, kind: setpoint, text: Zuluft Soll, unit: °C, range: [16, 26], device: ddc, source: "analog-value:1"}
  - {address: L01ABL01BM, kind: signal, text: Abluftventilator Betrieb, device: ddc, source: "binary-input:4"}
  - {address: L01ABL01TI, kind: measurement, text: Abluft, unit: °C, device: ddc, source: "analog-input:13"}
  - {address: L01RAU01TI, kind: measurement, text: Ratssaal, unit: °C, device: ddc, source: "analog-input:14"}
  - {address: L01RAU01CO, kind: measurement, text: Ratssaal CO₂, unit: ppm, limits: {warning_high: 1200}, device: ddc,
     source: "analog-input:15"}
  - {address: L01RAU01SW, kind: setpoint, text: Ratssaal CO₂ Soll, unit: ppm, range: [600, 1200], device: ddc,
     source: "analog-value:2"}
  - {address: K01KMA01SB, kind: switch, text: Kältemaschine Freigabe, device: ddc, source: "binary-value:1"}
  - {address: K01KMA01BM, kind: signal, text: Kältemaschine Betrieb, device: ddc, source: "binary-input:5"}
  - {address: K01KMA01SM, kind: signal, text: Kältemaschine Störung, states: [NORMAL, STÖRUNG], alarm: {states: [STÖRUNG]},
     device: ddc, source: "binary-input:6"}
  - {address: K01PUM01BM, kind: signal, text: Kaltwasserpumpe Betrieb, device: ddc, source: "binary-input:7"}
  - {address: K01KMA01TV, kind: measurement, text: Kaltwasser Vorlauf, unit: °C, device: ddc, source: "analog-input:16"}
  - {address: K01KMA01TR, kind: measurement, text: Kaltwasser Rücklauf, unit: °C, device: ddc, source: "analog-input:17"}
  - {address: K01RAU01TI, kind: measurement, text: Serverraum, unit: °C, limits: {warning_high: 27, alarm_high: 30},
     device: ddc, source: "analog-input:18"}
  - {address: E01R101LB, kind: switch, text: Büro 101 Licht, device: knx, source: "1/1/1:1.001", target: "1/0/1:1.001"}
  - {address: E01R101PR, kind: signal, text: Büro 101 Präsenz, states: [LEER, BELEGT], device: knx, source: "1/2/1:1.018"}
  - {address: E01R101TI, kind: measurement, text: Büro 101 Temperatur, unit: °C, device: knx, source: "2/0/1:9.001"}
  - {address: E01R102LB, kind: switch, text: Büro 102 Licht, device: knx, source: "1/1/2:1.001", target: "1/0/2:1.001"}
  - {address: E01R102PR, kind: signal, text: Büro 102 Präsenz, states: [LEER, BELEGT], device: knx, source: "1/2/2:1.018"}
  - {address: E01R102TI, kind: measurement, text: Büro 102 Temperatur, unit: °C, device: knx, source: "2/0/2:9.001"}
  - {address: E01R103LB, kind: switch, text: Büro 103 Licht, device: knx, source: "1/1/3:1.001", target: "1/0/3:1.001"}
  - {address: E01R103PR, kind: signal, text: Büro 103 Präsenz, states: [LEER, BELEGT], device: knx, source: "1/2/3:1.018"}
  - {address: E01R103TI, kind: measurement, text: Büro 103 Temperatur, unit: °C, device: knx, source: "2/0/3:9.001"}
  - {address: E01R104LB, kind: switch, text: Büro 104 Licht, device: knx, source: "1/1/4:1.001", target: "1/0/4:1.001"}
  - {address: E01R104PR, kind: signal, text: Büro 104 Präsenz, states: [LEER, BELEGT], device: knx, source: "1/2/4:1.018"}
  - {address: E01R104TI, kind: measurement, text: Büro 104 Temperatur, unit: °C, device: knx, source: "2/0/4:9.001"}
  - {address: E01FLU01LB, kind: switch, text: Flur Licht, device: knx, source: "1/1/10:1.001", target: "1/0/10:1.001"}
  - {address: E01AUS01HE, kind: measurement, text: Helligkeit, unit: lx, device: knx, source: "3/0/1:7.013"}
  - {address: H01ZAE01WZ, kind: counter, text: Fernwärme, unit: kWh, meter: {medium: heat}, device: waerme, source: "energy"}
  - {address: H01ZAE01WL, kind: measurement, text: Wärmeleistung, unit: kW, device: waerme, source: "power"}
  - {address: S01ZAE01WZ, kind: counter, text: Wasser, unit: m³, meter: {medium: water}, device: wasser, source: "volume"}
  - {address: E01ZAE01EZ, kind: counter, text: Strom, unit: kWh, meter: {medium: electricity}, device: strom, source: "energy"}
energy:
  outdoor: L01AUS01TA
  normal_degree_days: 3500
  area: [{m2: 5400}]
  factors:
    - {medium: electricity, per: kWh, price: 0.29, co2: 0.35}
    - {medium: heat, per: kWh, price: 0.14, co2: 0.16}
    - {medium: water, per: m³, price: 4.2, co2: 0}
plants:
  - {id: L01, name: Lüftung Ratssaal}
  - {id: K01, name: Kälte}
  - {id: E01, name: Licht}
programs:
  - id: FLUR
    text: Licht im Flur zu den Öffnungszeiten
    cyclic: true
    running: true
    steps:
      - {days: [workday], at: "06:30", point: E01FLU01LB, value: EIN}
      - {days: [workday], at: "19:00", point: E01FLU01LB, value: AUS}
