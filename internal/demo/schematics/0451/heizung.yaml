name: Heizung
size: [1300, 620]
uses:
  - {template: boiler-plant, at: [0, 0], prefix: H01}
  - {template: heating-circuit, at: [440, 0], prefix: H01, label: Wache}
  - {template: hot-water, at: [860, 0], prefix: H01}
