name: Becken
order: 1
size: [1120, 610]
lines:
  - {medium: cold_water, path: [[420, 240], [790, 240], [790, 190]], flow: [B01PUM01BM]}
  - {medium: hot_water, path: [[790, 110], [790, 70], [420, 70]], flow: [B01PUM01BM]}
  - {medium: heating_flow, path: [[1100, 115], [820, 115]], flow: [B01PUM01BM], through: [B01VEN01ST]}
  - {medium: heating_return, path: [[820, 185], [1100, 185]], flow: [B01PUM01BM], through: [B01VEN01ST]}
  - {medium: cold_water, path: [[420, 540], [790, 540], [790, 490]], flow: [B02PUM01BM]}
  - {medium: hot_water, path: [[790, 410], [790, 370], [420, 370]], flow: [B02PUM01BM]}
  - {medium: heating_flow, path: [[1100, 415], [820, 415]], flow: [B02PUM01BM], through: [B02VEN01ST]}
  - {medium: heating_return, path: [[820, 485], [1100, 485]], flow: [B02PUM01BM], through: [B02VEN01ST]}
elements:
  - {symbol: room, at: [220, 150], size: [400, 250], label: Sportbecken}
  - {symbol: pump, at: [520, 240], points: {running: B01PUM01BM, fault: B01PUM01SM, command: B01PUM01SB}}
  - {symbol: filter, at: [660, 240], points: {reading: B01FIL01PD}}
  - {symbol: heat_exchanger, at: [800, 150], rotate: 180, points: {running: B01VEN01ST}}
  - {symbol: valve, at: [930, 115], points: {position: B01VEN01ST}}
  - {symbol: sensor, at: [520, 70], points: {reading: B01WTA01TV}}
  - {symbol: room, at: [220, 450], size: [400, 250], label: Lehrbecken}
  - {symbol: pump, at: [520, 540], points: {running: B02PUM01BM, fault: B02PUM01SM, command: B02PUM01SB}}
  - {symbol: filter, at: [660, 540], points: {reading: B02FIL01PD}}
  - {symbol: heat_exchanger, at: [800, 450], rotate: 180, points: {running: B02VEN01ST}}
  - {symbol: valve, at: [930, 415], points: {position: B02VEN01ST}}
  - {symbol: sensor, at: [520, 370], points: {reading: B02WTA01TV}}
  - {symbol: link, at: [955, 565], size: [290, 44], link: fernwaerme}
values:
  - {point: B01BEC01TI, at: [130, 125], label: Wasser}
  - {point: B01BEC01SW, at: [310, 125], label: Soll}
  - {point: B01BEC01PH, at: [130, 215], label: pH-Wert}
  - {point: B01BEC01CL, at: [310, 215], label: Freies Chlor}
  - {point: B01WTA01TV, at: [520, 135], label: Einströmung}
  - {point: B01FIL01PD, at: [660, 175], label: Filter}
  - {point: B01VEN01ST, at: [930, 62], label: Heizventil}
  - {point: B02BEC01TI, at: [130, 425], label: Wasser}
  - {point: B02BEC01SW, at: [310, 425], label: Soll}
  - {point: B02BEC01PH, at: [130, 515], label: pH-Wert}
  - {point: B02BEC01CL, at: [310, 515], label: Freies Chlor}
  - {point: B02WTA01TV, at: [520, 435], label: Einströmung}
  - {point: B02FIL01PD, at: [660, 475], label: Filter}
  - {point: B02VEN01ST, at: [930, 362], label: Heizventil}
