title: {en: Heating circuit, de: Heizkreis}
size: [420, 620]
roles:
  mode: {suffix: HKR01SB, title: {en: Mode, de: Betriebsart}}
  curve: {suffix: HKR01SW, title: {en: Heating curve, de: Heizkurve}}
  flow: {suffix: HKR01TV, title: {en: Flow, de: Vorlauf}}
  flow_setpoint: {suffix: HKR01TS, title: {en: Flow setpoint, de: Vorlauf Soll}}
  return: {suffix: HKR01TR, title: {en: Return, de: Rücklauf}}
  valve: {suffix: VEN01ST, title: {en: Mixing valve, de: Mischer}}
  valve_fault: {suffix: VEN01SM, title: {en: Valve fault, de: Mischer Störung}}
  pump: {suffix: PUM01BM, title: {en: Pump, de: Pumpe}}
  pump_fault: {suffix: PUM01SM, title: {en: Pump fault, de: Pumpe Störung}}
  pump_command: {suffix: PUM01SB, title: {en: Pump command, de: Pumpe Befehl}}
  room: {suffix: RAU01TI, title: {en: Room, de: Raum}}
  room_setpoint: {suffix: RAU01SW, title: {en: Day setpoint, de: Soll Tag}}
  night_setpoint: {suffix: RAU02SW, title: {en: Night setpoint, de: Soll Nacht}}
lines:
  - {medium: heating_return, path: [[420, 500], [280, 500]]}
  - {medium: heating_return, path: [[280, 500], [0, 500]], flow: [pump], through: [valve]}
  - {medium: heating_flow, path: [[160, 420], [420, 420]]}
  - {medium: heating_return, path: [[280, 350], [160, 350]], needs: [valve, valve_fault]}
  - {medium: heating_return, path: [[270, 100], [280, 100], [280, 350]], flow: [pump]}
  - {medium: heating_return, path: [[280, 350], [280, 500]], flow: [pump], through: [valve]}
  - {medium: heating_flow, path: [[0, 420], [160, 420], [160, 350]], flow: [pump], through: [valve]}
  - {medium: heating_flow, path: [[160, 350], [160, 100], [170, 100]], flow: [pump]}
elements:
  - {symbol: radiator, at: [220, 100], points: {running: pump}}
  - {symbol: three_way_valve, at: [160, 350], rotate: 270, points: {position: valve, fault: valve_fault}, needs: [valve, valve_fault]}
  - {symbol: pump, at: [160, 280], rotate: 270, points: {running: pump, fault: pump_fault, command: pump_command}}
  - {symbol: sensor, at: [160, 210], points: {reading: flow}}
  - {symbol: sensor, at: [280, 280], points: {reading: return}}
values:
  - {point: room, at: [360, 100]}
  - {point: room_setpoint, at: [360, 155]}
  - {point: night_setpoint, at: [360, 210]}
  - {point: flow_setpoint, at: [66, 155]}
  - {point: flow, at: [66, 210]}
  - {point: pump_command, at: [66, 280]}
  - {point: valve, at: [66, 350]}
  - {point: return, at: [360, 280]}
  - {point: mode, at: [160, 560]}
  - {point: curve, at: [280, 560]}
