name: Lüftung Ratssaal
order: 1
size: [1240, 540]
uses: [{template: air-handler, at: [0, 0], prefix: L01}]
