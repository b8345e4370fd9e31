name: Lüftung
order: 2
size: [1160, 560]
lines:
  - {medium: outdoor_air, path: [[20, 300], [400, 300]], flow: [L01ZUL01BM], through: [L01KLA01ST]}
  - {medium: supply_air, path: [[400, 300], [940, 300]], flow: [L01ZUL01BM]}
  - {medium: extract_air, path: [[940, 130], [400, 130]], flow: [L01ABL01BM]}
  - {medium: exhaust_air, path: [[400, 130], [20, 130]], flow: [L01ABL01BM]}
  - {medium: heating_flow, path: [[610, 520], [610, 330]]}
  - {medium: heating_return, path: [[640, 330], [640, 520]]}
elements:
  - {symbol: room, at: [1040, 215], size: [200, 330], label: Klassenräume}
  - {symbol: panel, at: [150, 480], size: [260, 110], label: Regelung}
  - {symbol: damper, at: [130, 300], label: Außenluft, label_at: above, points: {position: L01KLA01ST, fault: L01KLA01SM}}
  - {symbol: filter, at: [255, 300], label: Filter, label_at: above, points: {reading: L01FIL01PD, fault: L01FIL01SM}}
  - {symbol: heat_recovery, at: [400, 215], label: Wärmerückgewinnung, label_at: above, points: {position: L01WRG01ST, fault: L01WRG01SM}}
  - {symbol: sensor, at: [520, 300], points: {reading: L01WRG01TZ}}
  - {symbol: coil, at: [625, 300], label: Erhitzer, label_at: above, points: {position: L01ERH01ST}}
  - {symbol: valve, at: [610, 450], rotate: 270, points: {position: L01ERH01ST}}
  - {symbol: fan, at: [745, 300], label: Zuluft, label_at: above, points: {running: L01ZUL01BM, fault: L01ZUL01SM, command: L01ANL01SB}}
  - {symbol: sensor, at: [865, 300], points: {reading: L01ZUL01TZ}}
  - {symbol: sensor, at: [865, 130], points: {reading: L01ABL01TI}}
  - {symbol: fan, at: [255, 130], rotate: 180, label: Fortluft, label_at: above, points: {running: L01ABL01BM, fault: L01ABL01SM, command: L01ANL01SB}}
  - {symbol: link, at: [770, 510], link: heizung}
values:
  - {point: H01AUS01TA, at: [80, 214], label: Außen}
  - {point: L01KLA01ST, at: [130, 374], label: Klappe}
  - {point: L01FIL01PD, at: [255, 374], label: Differenzdruck}
  - {point: L01WRG01ST, at: [400, 374], label: Stellung}
  - {point: L01WRG01TZ, at: [520, 374], label: Vorgewärmt}
  - {point: L01ERH01ST, at: [520, 450], label: Ventil}
  - {point: L01ZUL01DZ, at: [745, 374], label: Drehzahl}
  - {point: L01ZUL01TZ, at: [865, 374], label: Zuluft}
  - {point: L01ZUL01SW, at: [865, 428], label: Zuluft Soll}
  - {point: L01ABL01TI, at: [865, 88], label: Abluft}
  - {point: H01RAU01TI, at: [1040, 150], label: Raum}
  - {point: L01RAU01CO, at: [1040, 220], label: CO₂}
  - {point: L01RAU01SW, at: [1040, 290], label: CO₂ Soll}
  - {point: L01ANL01SB, at: [88, 500], label: Betriebsart}
  - {point: L01REP01HM, at: [212, 500], label: Reparaturschalter}
