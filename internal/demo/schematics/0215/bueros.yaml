name: Büros im 1. Stock
order: 2
size: [1050, 540]
elements:
  - {symbol: light, at: [150, 110], points: {running: E01R101LB, command: E01R101LB}}
  - {symbol: light, at: [400, 110], points: {running: E01R102LB, command: E01R102LB}}
  - {symbol: light, at: [650, 110], points: {running: E01R103LB, command: E01R103LB}}
  - {symbol: light, at: [900, 110], points: {running: E01R104LB, command: E01R104LB}}
  - {symbol: light, at: [275, 370], points: {running: E01FLU01LB, command: E01FLU01LB}}
  - {symbol: light, at: [775, 370], points: {running: E01FLU01LB, command: E01FLU01LB}}
values:
  - {point: E01R101TI, at: [94, 215], label: Raum, width: 100}
  - {point: E01R101PR, at: [206, 215], label: Präsenz, width: 100}
  - {point: E01R102TI, at: [344, 215], label: Raum, width: 100}
  - {point: E01R102PR, at: [456, 215], label: Präsenz, width: 100}
  - {point: E01R103TI, at: [594, 215], label: Raum, width: 100}
  - {point: E01R103PR, at: [706, 215], label: Präsenz, width: 100}
  - {point: E01R104TI, at: [844, 215], label: Raum, width: 100}
  - {point: E01R104PR, at: [956, 215], label: Präsenz, width: 100}
  - {point: E01AUS01HE, at: [940, 500], label: Helligkeit außen}
