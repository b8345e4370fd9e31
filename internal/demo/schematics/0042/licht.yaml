name: Licht und Strom
order: 3
size: [1160, 440]
elements:
  - {symbol: room, at: [230, 145], size: [420, 250], label: Klassenräume}
  - {symbol: room, at: [620, 145], size: [320, 250], label: Aula}
  - {symbol: panel, at: [970, 145], size: [340, 250], label: Schulhof}
  - {symbol: panel, at: [580, 355], size: [1120, 130], label: Hausanschluss}
  - {symbol: light, at: [120, 120], points: {running: E01BEL01BM, command: E01BEL01SB}}
  - {symbol: light, at: [230, 120], points: {running: E01BEL01BM, command: E01BEL01SB}}
  - {symbol: light, at: [340, 120], points: {running: E01BEL01BM, command: E01BEL01SB}}
  - {symbol: light, at: [565, 120], points: {running: E01BEL02SB, command: E01BEL02SB}}
  - {symbol: light, at: [675, 120], points: {running: E01BEL02SB, command: E01BEL02SB}}
  - {symbol: light, at: [900, 120], points: {running: E01AUB01BM, command: E01AUB01SB}}
  - {symbol: sensor, at: [1040, 120], points: {reading: E01AUS01HE}}
  - {symbol: meter, at: [230, 370], points: {reading: E01ZAE01EZ}}
  - {symbol: meter, at: [760, 370], points: {reading: S01ZAE01WZ}}
values:
  - {point: E01BEL01SB, at: [165, 220], label: Licht}
  - {point: E01PRS01BM, at: [295, 220], label: Präsenz}
  - {point: E01BEL02SB, at: [620, 220], label: Licht}
  - {point: E01AUB01SB, at: [900, 220], label: Licht}
  - {point: E01AUS01HE, at: [1040, 220], label: Helligkeit}
  - {point: E01ZAE01EZ, at: [350, 370], label: Strom, width: 150}
  - {point: E01ZAE01EL, at: [495, 370], label: Leistung}
  - {point: S01ZAE01WZ, at: [880, 370], label: Wasser, width: 150}
