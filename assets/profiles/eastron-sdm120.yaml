title: Eastron SDM120
driver: modbus
points:
  - {address: EP_BEZUG, kind: counter, text: Wirkenergie Bezug, unit: kWh, source: "input:72:float32", meter: {medium: electricity}}
  - {address: EP_ABGABE, kind: counter, text: Wirkenergie Abgabe, unit: kWh, source: "input:74:float32", meter: {medium: electricity, outside_total: true}}
  - {address: EQ_BEZUG, kind: counter, text: Blindenergie Bezug, unit: kvarh, source: "input:76:float32", meter: {medium: electricity, outside_total: true}}
  - {address: EQ_ABGABE, kind: counter, text: Blindenergie Abgabe, unit: kvarh, source: "input:78:float32", meter: {medium: electricity, outside_total: true}}
  - {address: P, kind: measurement, text: Wirkleistung, unit: W, source: "input:12:float32"}
  - {address: S, kind: measurement, text: Scheinleistung, unit: VA, source: "input:18:float32"}
  - {address: Q, kind: measurement, text: Blindleistung, unit: var, source: "input:24:float32"}
  - {address: PF, kind: measurement, text: Leistungsfaktor, source: "input:30:float32"}
  - {address: U, kind: measurement, text: Spannung, unit: V, source: "input:0:float32"}
  - {address: I, kind: measurement, text: Strom, unit: A, source: "input:6:float32"}
  - {address: F, kind: measurement, text: Netzfrequenz, unit: Hz, source: "input:70:float32"}
