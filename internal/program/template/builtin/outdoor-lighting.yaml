text: Releases outdoor lighting on workdays, outside the night. The twilight switch in the field does the rest.
placeholders:
  LIGHTS: {text: "the switches, separated by commas"}
  FROM: {text: when the night ends, default: "05:30"}
  TO: {text: when the night begins, default: "22:00"}
  "ON": {text: the state that releases the light, default: EIN}
  "OFF": {text: the state that blocks it, default: AUS}
base: week
cyclic: true
steps:
  - {days: [workday], at: "${FROM}", point: "${LIGHTS...}", value: "${ON}"}
  - {at: "${TO}", point: "${LIGHTS...}", value: "${OFF}"}
