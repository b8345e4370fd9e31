title: {en: Hot water, de: Warmwasser}
size: [440, 620]
roles:
  mode: {suffix: WWB01SB, title: {en: Mode, de: Betriebsart}}
  temperature: {suffix: WWB01TI, title: {en: Tank, de: Speicher}}
  top: {suffix: WWB01TO, title: {en: Top, de: Oben}}
  bottom: {suffix: WWB01TU, title: {en: Bottom, de: Unten}}
  setpoint: {suffix: WWB01SW, title: {en: Setpoint, de: Soll}}
  flow: {suffix: WWB01TV, title: {en: Charging flow, de: Ladevorlauf}}
  valve: {suffix: WWB01ST, title: {en: Valve, de: Ventil}}
  pump: {suffix: PUM02BM, title: {en: Charging pump, de: Ladepumpe}}
  pump_fault: {suffix: PUM02SM, title: {en: Pump fault, de: Pumpe Störung}}
  pump_command: {suffix: PUM02SB, title: {en: Pump command, de: Pumpe Befehl}}
  circulation: {suffix: ZIR01BM, title: {en: Circulation pump, de: Zirkulationspumpe}}
  circulation_fault: {suffix: ZIR01SM, title: {en: Circulation fault, de: Zirkulation Störung}}
  circulation_command: {suffix: ZIR01SB, title: {en: Circulation command, de: Zirkulation Befehl}}
  circulation_return: {suffix: ZIR01TR, title: {en: Circulation, de: Zirkulation}}
lines:
  - {medium: heating_return, path: [[200, 325], [180, 325], [180, 500], [0, 500]], flow: [pump], through: [valve]}
  - {medium: heating_flow, path: [[0, 420], [140, 420], [140, 255], [200, 255]], flow: [pump], through: [valve]}
  - {medium: hot_water, path: [[250, 200], [250, 80], [420, 80]], flow: [circulation]}
  - {medium: hot_water, path: [[420, 160], [320, 160], [320, 240], [300, 240]], flow: [circulation],
     needs: [circulation, circulation_fault, circulation_command, circulation_return]}
  - {medium: cold_water, path: [[420, 460], [250, 460], [250, 380]]}
elements:
  - {symbol: tank, at: [250, 290], points: {reading: temperature, top: top, bottom: bottom, running: pump}}
  - {symbol: pump, at: [140, 360], rotate: 270, points: {running: pump, fault: pump_fault, command: pump_command}}
  - {symbol: valve, at: [60, 500], points: {position: valve}, needs: [valve]}
  - {symbol: sensor, at: [140, 290], points: {reading: flow}}
  - {symbol: pump, at: [390, 160], rotate: 180, points: {running: circulation, fault: circulation_fault, command: circulation_command},
     needs: [circulation, circulation_fault, circulation_command]}
  - {symbol: sensor, at: [320, 160], points: {reading: circulation_return}}
values:
  - {point: top, at: [380, 240]}
  - {point: temperature, at: [380, 295]}
  - {point: bottom, at: [380, 350]}
  - {point: setpoint, at: [380, 405]}
  - {point: circulation_return, at: [320, 125], width: 90}
  - {point: flow, at: [62, 290], width: 100}
  - {point: pump_command, at: [58, 360], width: 100}
  - {point: valve, at: [66, 560]}
  - {point: mode, at: [250, 560]}
