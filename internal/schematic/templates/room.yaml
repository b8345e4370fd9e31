title: {en: Room, de: Raum}
size: [400, 300]
roles:
  temperature: {suffix: TI, title: {en: Temperature, de: Temperatur}}
  setpoint: {suffix: SW, title: {en: Setpoint, de: Soll}}
  humidity: {suffix: FE, title: {en: Humidity, de: Feuchte}}
  co2: {suffix: CO, title: {en: CO₂, de: CO₂}}
  presence: {suffix: PR, title: {en: Presence, de: Präsenz}}
  window: {suffix: FK, title: {en: Window, de: Fenster}}
  valve: {suffix: ST, title: {en: Valve, de: Ventil}}
  damper: {suffix: KL, title: {en: Damper, de: Klappe}}
  light: {suffix: LM, title: {en: Light, de: Licht}}
  light_command: {suffix: LB, title: {en: Light switch, de: Licht Befehl}}
lines:
  - {medium: heating_flow, path: [[24, 210], [90, 210]], needs: [valve]}
elements:
  - {symbol: room, at: [200, 150], size: [384, 284]}
  - {symbol: valve, at: [56, 210], points: {position: valve}, needs: [valve]}
  - {symbol: radiator, at: [140, 210], needs: [valve]}
  - {symbol: damper, at: [240, 205], points: {position: damper}, needs: [damper]}
  - {symbol: light, at: [330, 205], points: {running: light, command: light_command}, needs: [light, light_command]}
values:
  - {point: temperature, at: [80, 86]}
  - {point: setpoint, at: [200, 86]}
  - {point: co2, at: [320, 86]}
  - {point: humidity, at: [80, 142]}
  - {point: presence, at: [200, 142]}
  - {point: window, at: [320, 142]}
  - {point: valve, at: [80, 270], width: 80}
  - {point: damper, at: [240, 270], width: 80}
  - {point: light_command, at: [334, 270], width: 90}
