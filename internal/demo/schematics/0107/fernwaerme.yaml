name: Fernwärme und Warmwasser
order: 2
size: [1000, 620]
uses: [{template: hot-water, at: [560, 0], prefix: H01}]
lines:
  - {medium: heating_flow, path: [[20, 420], [220, 420]], flow: [H01FWU01ST]}
  - {medium: heating_return, path: [[220, 500], [20, 500]], flow: [H01FWU01ST]}
  - {medium: heating_return, path: [[470, 200], [470, 500]], flow: [B01PUM01BM, B02PUM01BM]}
  - {medium: heating_return, path: [[560, 500], [340, 500]], flow: [H01FWU01ST]}
  - {medium: heating_flow, path: [[340, 420], [560, 420]], flow: [H01FWU01ST]}
  - {medium: heating_flow, path: [[410, 420], [410, 200]], flow: [B01PUM01BM, B02PUM01BM]}
elements:
  - {symbol: panel, at: [160, 140], size: [280, 240], label: Übergabe}
  - {symbol: district_heating, at: [280, 460], label: Fernwärme, label_at: above, points: {position: H01FWU01ST, running: H01FWU01ST, fault: H01FWU01SM}}
  - {symbol: meter, at: [150, 500], points: {reading: H01ZAE01WZ}}
  - {symbol: sensor, at: [70, 420], points: {reading: H01ZAE01TV}}
  - {symbol: sensor, at: [70, 500], points: {reading: H01ZAE01TR}}
  - {symbol: sensor, at: [520, 420], points: {reading: H01FWU01TV}}
  - {symbol: sensor, at: [520, 500], points: {reading: H01FWU01TR}}
  - {symbol: link, at: [440, 178], link: becken}
values:
  - {point: H01AUS01TA, at: [95, 100], label: Außen}
  - {point: H01ZAE01WL, at: [225, 100], label: Leistung}
  - {point: H01ZAE01WZ, at: [160, 165], label: Wärmemenge, width: 180}
  - {point: KNOTEN-PUFFER, at: [160, 230], label: Puffer des GA-Knotens}
  - {point: H01ZAE01TV, at: [75, 372], label: Primär}
  - {point: H01ZAE01TR, at: [75, 570], label: Rücklauf}
  - {point: H01FWU01ST, at: [280, 570], label: Regelventil}
  - {point: H01FWU01TV, at: [540, 372], label: Sekundär}
  - {point: H01FWU01TR, at: [470, 570], label: Rücklauf}
