title: {en: Air handler, de: Lüftungsanlage}
size: [1240, 540]
roles:
  mode: {suffix: ANL01SB, title: {en: Mode, de: Betriebsart}}
  outdoor: {suffix: AUS01TA, title: {en: Outdoor, de: Außen}}
  damper: {suffix: KLA01ST, title: {en: Outdoor damper, de: Außenluftklappe}}
  damper_fault: {suffix: KLA01SM, title: {en: Damper fault, de: Klappe Störung}}
  exhaust_damper: {suffix: KLA02ST, title: {en: Exhaust damper, de: Fortluftklappe}}
  filter: {suffix: FIL01PD, title: {en: Filter, de: Filter}}
  filter_fault: {suffix: FIL01SM, title: {en: Filter dirty, de: Filter verschmutzt}}
  recovery: {suffix: WRG01ST, title: {en: Heat recovery, de: WRG}}
  recovery_fault: {suffix: WRG01SM, title: {en: Recovery fault, de: WRG Störung}}
  mixed: {suffix: WRG01TZ, title: {en: Before the coils, de: Vor Register}}
  heating: {suffix: ERH01ST, title: {en: Heating, de: Erhitzer}}
  cooling: {suffix: KUE01ST, title: {en: Cooling, de: Kühler}}
  humidifier: {suffix: BEF01ST, title: {en: Humidifier, de: Befeuchter}}
  supply_fan: {suffix: ZUL01BM, title: {en: Supply fan, de: Zuluftventilator}}
  supply_fan_fault: {suffix: ZUL01SM, title: {en: Supply fan fault, de: Zuluftventilator Störung}}
  supply_fan_command: {suffix: ZUL01SB, title: {en: Supply fan command, de: Zuluftventilator Befehl}}
  supply_speed: {suffix: ZUL01DZ, title: {en: Speed, de: Drehzahl}}
  supply: {suffix: ZUL01TZ, title: {en: Supply air, de: Zuluft}}
  supply_setpoint: {suffix: ZUL01SW, title: {en: Setpoint, de: Zuluft Soll}}
  supply_pressure: {suffix: ZUL01PD, title: {en: Duct pressure, de: Kanaldruck}}
  extract_fan: {suffix: ABL01BM, title: {en: Extract fan, de: Abluftventilator}}
  extract_fan_fault: {suffix: ABL01SM, title: {en: Extract fan fault, de: Abluftventilator Störung}}
  extract_fan_command: {suffix: ABL01SB, title: {en: Extract fan command, de: Abluftventilator Befehl}}
  extract_speed: {suffix: ABL01DZ, title: {en: Extract speed, de: Drehzahl Abluft}}
  extract: {suffix: ABL01TI, title: {en: Extract air, de: Abluft}}
  room: {suffix: RAU01TI, title: {en: Room, de: Raum}}
  co2: {suffix: RAU01CO, title: {en: CO₂, de: CO₂}}
  co2_setpoint: {suffix: RAU01SW, title: {en: CO₂ setpoint, de: CO₂ Soll}}
lines:
  - {medium: outdoor_air, path: [[20, 310], [330, 310]], flow: [supply_fan], through: [damper]}
  - {medium: supply_air, path: [[330, 310], [1080, 310]], flow: [supply_fan]}
  - {medium: extract_air, path: [[1080, 140], [330, 140]], flow: [extract_fan]}
  - {medium: exhaust_air, path: [[330, 140], [20, 140]], flow: [extract_fan], through: [exhaust_damper]}
  - {medium: heating_flow, path: [[540, 460], [540, 340]], needs: [heating]}
  - {medium: heating_return, path: [[570, 340], [570, 460]], needs: [heating]}
  - {medium: cooling_flow, path: [[660, 460], [660, 340]], needs: [cooling]}
  - {medium: cooling_return, path: [[690, 340], [690, 460]], needs: [cooling]}
elements:
  - {symbol: room, at: [1155, 225], size: [150, 290]}
  - {symbol: damper, at: [90, 310], points: {position: damper, fault: damper_fault}, needs: [damper, damper_fault]}
  - {symbol: damper, at: [90, 140], points: {position: exhaust_damper}, needs: [exhaust_damper]}
  - {symbol: filter, at: [210, 310], points: {reading: filter, fault: filter_fault}, needs: [filter, filter_fault]}
  - {symbol: heat_recovery, at: [330, 225], points: {position: recovery, fault: recovery_fault}, needs: [recovery, recovery_fault]}
  - {symbol: sensor, at: [450, 310], points: {reading: mixed}}
  - {symbol: coil, at: [555, 310], points: {position: heating}, needs: [heating]}
  - {symbol: valve, at: [540, 410], rotate: 270, points: {position: heating}, needs: [heating]}
  - {symbol: cooling_coil, at: [675, 310], points: {position: cooling}, needs: [cooling]}
  - {symbol: valve, at: [660, 410], rotate: 270, points: {position: cooling}, needs: [cooling]}
  - {symbol: humidifier, at: [775, 310], points: {position: humidifier}, needs: [humidifier]}
  - {symbol: fan, at: [880, 310], points: {running: supply_fan, fault: supply_fan_fault, command: supply_fan_command}}
  - {symbol: fan, at: [880, 140], rotate: 180, points: {running: extract_fan, fault: extract_fan_fault, command: extract_fan_command},
     needs: [extract_fan, extract_fan_fault, extract_fan_command, extract_speed]}
  - {symbol: sensor, at: [1000, 310], points: {reading: supply}}
  - {symbol: sensor, at: [1000, 140], points: {reading: extract}}
values:
  - {point: mode, at: [90, 500]}
  - {point: outdoor, at: [90, 250]}
  - {point: exhaust_damper, at: [90, 86]}
  - {point: damper, at: [90, 390]}
  - {point: filter, at: [210, 390]}
  - {point: recovery, at: [330, 390]}
  - {point: mixed, at: [450, 250]}
  - {point: heating, at: [555, 500]}
  - {point: cooling, at: [675, 500]}
  - {point: humidifier, at: [775, 250]}
  - {point: supply_speed, at: [880, 390]}
  - {point: supply, at: [1000, 390]}
  - {point: supply_setpoint, at: [1000, 445]}
  - {point: supply_pressure, at: [1000, 250]}
  - {point: extract_speed, at: [880, 86]}
  - {point: extract, at: [1000, 86]}
  - {point: room, at: [1155, 160]}
  - {point: co2, at: [1155, 230]}
  - {point: co2_setpoint, at: [1155, 300]}
