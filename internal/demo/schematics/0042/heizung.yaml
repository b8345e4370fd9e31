name: Heizung
order: 1
size: [1160, 620]
lines:
  - {medium: gas, path: [[20, 575], [130, 575], [130, 505]], flow: [H01BRE01BM]}
  - {medium: heating_return, path: [[920, 340], [880, 340], [880, 480], [660, 480]], flow: [H01PUM02BM]}
  - {medium: heating_return, path: [[620, 100], [660, 100], [660, 330]], flow: [H01PUM01BM]}
  - {medium: heating_return, path: [[660, 330], [660, 480]], flow: [H01PUM01BM], through: [H01VEN01ST]}
  - {medium: heating_return, path: [[660, 330], [480, 330]]}
  - {medium: heating_return, path: [[660, 480], [185, 480]], flow: [H01PUM01BM, H01PUM02BM]}
  - {medium: heating_flow, path: [[185, 400], [480, 400]], flow: [H01PUM01BM, H01PUM02BM]}
  - {medium: heating_flow, path: [[480, 400], [480, 330]], flow: [H01PUM01BM], through: [H01VEN01ST]}
  - {medium: heating_flow, path: [[480, 330], [480, 100], [520, 100]], flow: [H01PUM01BM]}
  - {medium: heating_flow, path: [[480, 400], [820, 400], [820, 270], [920, 270]], flow: [H01PUM02BM]}
  - {medium: hot_water, path: [[970, 215], [970, 185], [1140, 185]]}
  - {medium: cold_water, path: [[1140, 440], [970, 440], [970, 400]]}
elements:
  - {symbol: panel, at: [150, 146], size: [260, 252], label: Regelung}
  - {symbol: room, at: [795, 82], size: [690, 124], label: Klassenräume}
  - {symbol: boiler, at: [130, 430], label: Gaskessel, label_at: above,
     points: {running: H01BRE01BM, fault: H01BRE01SM, command: H01KES01SB}}
  - {symbol: meter, at: [70, 575], points: {reading: G01ZAE01GZ}}
  - {symbol: sensor, at: [250, 400], points: {reading: H01KES01TV}}
  - {symbol: sensor, at: [250, 480], points: {reading: H01KES01TR}}
  - {symbol: sensor, at: [370, 480], points: {reading: H01KES01PD}}
  - {symbol: meter, at: [570, 480], points: {reading: H01ZAE01WZ}}
  - {symbol: three_way_valve, at: [480, 330], rotate: 270, points: {position: H01VEN01ST, fault: H01VEN01SM}}
  - {symbol: pump, at: [480, 258], rotate: 270, points: {running: H01PUM01BM, fault: H01PUM01SM, command: H01PUM01SB}}
  - {symbol: sensor, at: [480, 192], points: {reading: H01HKR01TV}}
  - {symbol: sensor, at: [660, 192], points: {reading: H01HKR01TR}}
  - {symbol: radiator, at: [570, 100], points: {running: H01PUM01BM}}
  - {symbol: sensor, at: [730, 100], points: {reading: H01RAU01TI}}
  - {symbol: pump, at: [820, 335], rotate: 270, label: Ladepumpe, label_at: left, points: {running: H01PUM02BM, fault: H01PUM02SM}}
  - {symbol: tank, at: [970, 305], points: {reading: H01WWB01TI, running: H01PUM02BM}}
  - {symbol: link, at: [1060, 575], link: lueftung}
values:
  - {point: H01AUS01TA, at: [88, 88], label: Außen}
  - {point: H01HKR01SW, at: [212, 88], label: Heizkurve}
  - {point: H01HKR01SB, at: [88, 140], label: Betriebsart}
  - {point: H01HKR01BM, at: [212, 140], label: Betrieb}
  - {point: H01KES01SB, at: [88, 192], label: Kessel Freigabe}
  - {point: H01BRE01ST, at: [212, 192], label: Brenner}
  - {point: H01KES01TV, at: [250, 362], label: Kessel Vorlauf}
  - {point: H01KES01TR, at: [250, 532], label: Kessel Rücklauf}
  - {point: H01KES01PD, at: [370, 532], label: Anlagendruck}
  - {point: G01ZAE01GZ, at: [250, 586], label: Gaszähler, width: 140}
  - {point: H01ZAE01WZ, at: [570, 536], label: Wärmezähler, width: 140}
  - {point: H01ZAE01WL, at: [706, 536], label: Leistung}
  - {point: H01VEN01ST, at: [384, 330], label: Mischer}
  - {point: H01PUM01SB, at: [384, 258], label: Heizkreispumpe}
  - {point: H01HKR01TV, at: [384, 192], label: Vorlauf}
  - {point: H01HKR01TS, at: [384, 140], label: Vorlauf Soll}
  - {point: H01HKR01TR, at: [742, 192], label: Rücklauf}
  - {point: H01HKR01DT, at: [742, 244], label: Spreizung}
  - {point: E01SIC01SM, at: [88, 244], label: Einspeisung}
  - {point: H01BRE01SZ, at: [212, 244], label: Brennerstarts}
  - {point: H01RAU01TI, at: [812, 100], label: Raum}
  - {point: H01RAU01SW, at: [940, 100], label: Soll Tag}
  - {point: H01RAU02SW, at: [1068, 100], label: Soll Nacht}
  - {point: H01WWB01TI, at: [1088, 275], label: Warmwasser}
  - {point: H01WWB01SW, at: [1088, 335], label: Soll}
