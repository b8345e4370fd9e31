title: Eastron SDM630
driver: modbus
points:
  - {address: EP_BEZUG, kind: counter, text: Wirkenergie Bezug, unit: kWh, source: "input:72:float32", meter: {medium: electricity}}
  - {address: EP_ABGABE, kind: counter, text: Wirkenergie Abgabe, unit: kWh, source: "input:74:float32", meter: {medium: electricity, outside_total: true}}
  - {address: EQ_BEZUG, kind: counter, text: Blindenergie Bezug, unit: kvarh, source: "input:76:float32", meter: {medium: electricity, outside_total: true}}
  - {address: EQ_ABGABE, kind: counter, text: Blindenergie Abgabe, unit: kvarh, source: "input:78:float32", meter: {medium: electricity, outside_total: true}}
  - {address: P, kind: measurement, text: Wirkleistung gesamt, unit: W, source: "input:52:float32"}
  - {address: S, kind: measurement, text: Scheinleistung gesamt, unit: VA, source: "input:56:float32"}
  - {address: Q, kind: measurement, text: Blindleistung gesamt, unit: var, source: "input:60:float32"}
  - {address: PF, kind: measurement, text: Leistungsfaktor gesamt, source: "input:62:float32"}
  - {address: F, kind: measurement, text: Netzfrequenz, unit: Hz, source: "input:70:float32"}
  - {address: U_L1, kind: measurement, text: Spannung L1, unit: V, source: "input:0:float32"}
  - {address: U_L2, kind: measurement, text: Spannung L2, unit: V, source: "input:2:float32"}
  - {address: U_L3, kind: measurement, text: Spannung L3, unit: V, source: "input:4:float32"}
  - {address: I_L1, kind: measurement, text: Strom L1, unit: A, source: "input:6:float32"}
  - {address: I_L2, kind: measurement, text: Strom L2, unit: A, source: "input:8:float32"}
  - {address: I_L3, kind: measurement, text: Strom L3, unit: A, source: "input:10:float32"}
  - {address: P_L1, kind: measurement, text: Wirkleistung L1, unit: W, source: "input:12:float32"}
  - {address: P_L2, kind: measurement, text: Wirkleistung L2, unit: W, source: "input:14:float32"}
  - {address: P_L3, kind: measurement, text: Wirkleistung L3, unit: W, source: "input:16:float32"}
  - {address: PF_L1, kind: measurement, text: Leistungsfaktor L1, source: "input:30:float32"}
  - {address: PF_L2, kind: measurement, text: Leistungsfaktor L2, source: "input:32:float32"}
  - {address: PF_L3, kind: measurement, text: Leistungsfaktor L3, source: "input:34:float32"}
  - {address: I_N, kind: measurement, text: Strom Neutralleiter, unit: A, source: "input:224:float32"}
  - {address: U_L1_L2, kind: measurement, text: Spannung L1-L2, unit: V, source: "input:200:float32"}
  - {address: U_L2_L3, kind: measurement, text: Spannung L2-L3, unit: V, source: "input:202:float32"}
  - {address: U_L3_L1, kind: measurement, text: Spannung L3-L1, unit: V, source: "input:204:float32"}
