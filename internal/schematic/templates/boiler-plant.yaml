# The three heating templates have their mains at the same height, and join when they stand side by side.
title: {en: Boiler plant, de: Kesselanlage}
size: [440, 620]
roles:
  outdoor: {suffix: AUS01TA, title: {en: Outdoor, de: Außen}}
  enable: {suffix: KES01SB, title: {en: Enable, de: Freigabe}}
  burner: {suffix: BRE01BM, title: {en: Burner, de: Brenner}}
  fault: {suffix: BRE01SM, title: {en: Fault, de: Störung}}
  modulation: {suffix: BRE01ST, title: {en: Modulation, de: Modulation}}
  hours: {suffix: BRE01BZ, title: {en: Hours run, de: Betriebsstunden}}
  flow: {suffix: KES01TV, title: {en: Flow, de: Vorlauf}}
  flow_setpoint: {suffix: KES01SW, title: {en: Flow setpoint, de: Vorlauf Soll}}
  return: {suffix: KES01TR, title: {en: Return, de: Rücklauf}}
  pressure: {suffix: KES01PD, title: {en: Pressure, de: Anlagendruck}}
  pump: {suffix: KPU01BM, title: {en: Boiler pump, de: Kesselpumpe}}
  pump_fault: {suffix: KPU01SM, title: {en: Pump fault, de: Pumpe Störung}}
  pump_command: {suffix: KPU01SB, title: {en: Pump command, de: Pumpe Befehl}}
lines:
  - {medium: gas, path: [[20, 580], [100, 580], [100, 520]], flow: [burner]}
  - {medium: heating_return, path: [[440, 500], [150, 500]], flow: [pump, burner]}
  - {medium: heating_flow, path: [[150, 420], [440, 420]], flow: [pump, burner]}
elements:
  - {symbol: boiler, at: [100, 450], points: {running: burner, fault: fault, command: enable}}
  - {symbol: sensor, at: [240, 420], points: {reading: flow}}
  - {symbol: sensor, at: [240, 500], points: {reading: return}}
  - {symbol: sensor, at: [360, 500], points: {reading: pressure}}
  - {symbol: pump, at: [360, 420], points: {running: pump, fault: pump_fault, command: pump_command}, needs: [pump, pump_fault, pump_command]}
  - {symbol: sensor, at: [60, 110], points: {reading: outdoor}}
values:
  - {point: outdoor, at: [150, 110]}
  - {point: enable, at: [100, 220]}
  - {point: burner, at: [100, 280]}
  - {point: modulation, at: [100, 340]}
  - {point: hours, at: [256, 220], width: 140}
  - {point: flow_setpoint, at: [240, 320]}
  - {point: flow, at: [240, 380]}
  - {point: return, at: [240, 560]}
  - {point: pressure, at: [360, 560]}
  - {point: pump_command, at: [360, 370]}
