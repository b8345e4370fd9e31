name: Kälte
order: 3
size: [1000, 420]
lines:
  - {medium: cooling_return, path: [[760, 260], [200, 260]], flow: [K01PUM01BM]}
  - {medium: cooling_return, path: [[630, 90], [630, 260]], flow: [K01PUM01BM], through: [L01KUE01ST]}
  - {medium: cooling_flow, path: [[200, 180], [760, 180]], flow: [K01PUM01BM]}
  - {medium: cooling_flow, path: [[570, 180], [570, 90]], flow: [K01PUM01BM], through: [L01KUE01ST]}
elements:
  - {symbol: room, at: [870, 220], size: [220, 200], label: Serverraum}
  - {symbol: chiller, at: [140, 220], label: Kältemaschine, label_at: above, points: {running: K01KMA01BM, fault: K01KMA01SM, command: K01KMA01SB}}
  - {symbol: sensor, at: [300, 180], points: {reading: K01KMA01TV}}
  - {symbol: sensor, at: [300, 260], points: {reading: K01KMA01TR}}
  - {symbol: pump, at: [440, 180], points: {running: K01PUM01BM}}
  - {symbol: valve, at: [570, 135], rotate: 270, points: {position: L01KUE01ST}}
  - {symbol: link, at: [600, 68], size: [180, 44], link: lueftung}
values:
  - {point: K01KMA01SB, at: [140, 340], label: Freigabe}
  - {point: K01KMA01TV, at: [300, 130], label: Vorlauf}
  - {point: K01KMA01TR, at: [300, 340], label: Rücklauf}
  - {point: K01RAU01TI, at: [870, 235], label: Raum}
