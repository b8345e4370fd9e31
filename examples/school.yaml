# A small site. Point `connect` at your controller; docs/sites.md has all keys.
id: "0042"
name: Grundschule am Park
timezone: Europe/Berlin
region: DE-BY
devices:
  - {id: boiler, driver: modbus, connect: "tcp://127.0.0.1:1502", poll: 1s, timeout: 1s, options: {unit: 1}}
points:
  - address: H01KES01TV
    kind: measurement
    text: Kessel Vorlauf
    unit: °C
    device: boiler
    source: holding:100:float32
    limits: {warning_high: 80, alarm_high: 90}
  - {address: H01PUM01SM, kind: signal, text: Pumpe Störung, states: [NORMAL, STÖRUNG], alarm: {states: [STÖRUNG]},
     device: boiler, source: "discrete:1"}
  - {address: E01AUB01SB, kind: switch, text: Außenbeleuchtung, states: 45, device: boiler, source: "coil:5"}
  - {address: H01RAU01SW, kind: setpoint, text: Raum Sollwert, unit: °C, range: [5, 28],
     device: boiler, source: "holding:0:int16", scale: [0, 0.1]}
  # With no device, this meter is fed by readings.
  - {address: E01ZAE01EZ, kind: counter, text: Strom, unit: kWh, rollover: 1000000}
