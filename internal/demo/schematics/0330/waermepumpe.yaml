name: Wärmepumpe
order: 2
size: [1000, 620]
uses: [{template: heating-circuit, at: [560, 0], prefix: H01, label: Fußbodenheizung}]
lines:
  - {medium: heating_flow, path: [[180, 420], [430, 420]], flow: [H01WPU01BM]}
  - {medium: heating_return, path: [[430, 500], [180, 500]], flow: [H01WPU01BM]}
  - {medium: heating_flow, path: [[490, 420], [560, 420]], flow: [H01PUM01BM], through: [H01VEN01ST]}
  - {medium: heating_return, path: [[560, 500], [490, 500]], flow: [H01PUM01BM], through: [H01VEN01ST]}
elements:
  - {symbol: panel, at: [160, 130], size: [280, 200], label: Regelung}
  - {symbol: heat_pump, at: [120, 460], label: Wärmepumpe, label_at: above, points: {running: H01WPU01BM, fault: H01WPU01SM, command: H01WPU01SB}}
  - {symbol: buffer_tank, at: [460, 460], points: {top: H01PUF01TO, bottom: H01PUF01TU}}
  - {symbol: sensor, at: [290, 420], points: {reading: H01WPU01TV}}
  - {symbol: sensor, at: [290, 500], points: {reading: H01WPU01TR}}
  - {symbol: link, at: [460, 60], link: raeume}
values:
  - {point: H01AUS01TA, at: [95, 110], label: Außen}
  - {point: H01WPU01SB, at: [225, 110], label: Freigabe}
  - {point: E01ZAE01EZ, at: [160, 185], label: Strom, width: 180}
  - {point: H01WPU01TV, at: [290, 372], label: Vorlauf}
  - {point: H01WPU01TR, at: [290, 570], label: Rücklauf}
  - {point: H01PUF01TO, at: [460, 335], label: Puffer oben}
  - {point: H01PUF01TU, at: [460, 596]}
