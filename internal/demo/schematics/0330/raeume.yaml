name: Räume
order: 1
size: [1200, 300]
uses:
  - {template: room, at: [0, 0], prefix: R01, label: Gruppe Igel}
  - {template: room, at: [400, 0], prefix: R02, label: Gruppe Füchse}
  - {template: room, at: [800, 0], prefix: R03, label: Schlafraum}
