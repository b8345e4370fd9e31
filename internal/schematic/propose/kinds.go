package propose

// plantKind is a sort of plant, and how its points are told apart.
type plantKind struct {
	notion    string // that names it
	template  string
	impliedBy string // a condition that hints at it in a point that names no plant
	// least is how many roles must be filled for a plant to be proposed.
	least int
	// rules are tried in their order. A role keeps the first point that it gets.
	rules []rule
	// shared rules look beyond the plant, and fill a role only if a single point meets them.
	shared []rule
}

// rule gives a role to a point whose notions meet a condition.
type rule struct{ role, condition string }

var (
	outdoor = rule{"outdoor", "TEMP outdoor"}

	boilerPlant = &plantKind{
		notion: "boiler", template: "boiler-plant", impliedBy: "burner", least: 2,
		rules: []rule{
			{"pump", "STATE pump"}, {"pump_fault", "FAULT pump"}, {"pump_command", "SWITCH pump"},
			{"burner", "STATE burner"}, {"burner", "STATE !pump|valve|damper|pressure"},
			{"fault", "FAULT burner"}, {"fault", "FAULT !pump|valve|pressure"},
			{"enable", "SWITCH !pump|valve|damper"}, {"modulation", "SHARE !pump|valve|damper"}, {"hours", "hours !pump"},
			{"return", "TEMP return !room"}, {"flow", "TEMP flow"}, {"flow", "TEMP !return|fluegas|outdoor|room|tank"},
			{"flow_setpoint", "TEMPWISH !return|fluegas"}, {"pressure", "ACTUAL pressure"},
		},
		shared: []rule{outdoor},
	}
	heatingCircuit = &plantKind{
		notion: "circuit", template: "heating-circuit", impliedBy: "mixer", least: 2,
		rules: []rule{
			{"pump", "STATE pump"}, {"pump", "ONOFF pump"}, {"pump_fault", "FAULT pump"}, {"pump_command", "SWITCH pump"},
			{"valve", "SHARE valve"}, {"valve_fault", "FAULT valve"}, {"mode", "SWITCH mode"}, {"curve", "WISH curve !temperature"},
			{"return", "TEMP return !room"}, {"flow", "TEMP flow"}, {"flow_setpoint", "TEMPWISH flow"},
			{"room", "TEMP room"}, {"night_setpoint", "TEMPWISH night !flow"}, {"room_setpoint", "TEMPWISH room !night"},
		},
		shared: []rule{{"room", "TEMP room"}, {"room_setpoint", "TEMPWISH room !night"}, {"night_setpoint", "TEMPWISH room night"}},
	}
	hotWater = &plantKind{
		notion: "hotwater", template: "hot-water", impliedBy: "charging|circulation|tank !buffer", least: 2,
		rules: []rule{
			{"circulation", "STATE circulation"}, {"circulation", "ONOFF circulation"}, {"circulation_fault", "FAULT circulation"},
			{"circulation_command", "SWITCH circulation"}, {"circulation_return", "TEMP circulation"},
			{"pump", "STATE pump !circulation"}, {"pump", "ONOFF pump !circulation"}, {"pump_fault", "FAULT pump !circulation"},
			{"pump_command", "SWITCH pump !circulation"}, {"valve", "SHARE valve"}, {"mode", "SWITCH mode"},
			{"top", "TEMP top"}, {"bottom", "TEMP bottom"}, {"flow", "TEMP flow charging"},
			{"temperature", "TEMP !top|bottom|flow|return|circulation|charging|outdoor"}, {"setpoint", "TEMPWISH !flow|return|circulation|night"},
		},
	}
	airHandler = &plantKind{
		notion: "ahu", template: "air-handler", least: 3,
		impliedBy: "fan|damper|filter|recovery|humidifier|mixed|supply|extract|exhaust|cooler|heater !water|pump|fire",
		rules: []rule{
			{"supply_fan_fault", "FAULT fan supply"}, {"extract_fan_fault", "FAULT fan extract|exhaust"},
			{"supply_fan", "STATE fan supply"}, {"extract_fan", "STATE fan extract"}, {"extract_fan", "STATE fan exhaust"},
			{"supply_fan_command", "SWITCH fan supply"}, {"extract_fan_command", "SWITCH fan extract"}, {"extract_fan_command", "SWITCH fan exhaust"},
			{"supply_fan", "ONOFF fan supply"}, {"extract_fan", "ONOFF fan extract"},
			{"extract_speed", "SHARE fan|speed extract|exhaust"}, {"supply_speed", "SHARE fan|speed !extract|exhaust|recovery|pump"},
			{"exhaust_damper", "SHARE damper exhaust !fire"}, {"damper", "SHARE damper outdoor !fire"},
			{"damper_fault", "FAULT damper !exhaust|extract|fire"}, {"filter", "ACTUAL filter pressure !extract"}, {"filter_fault", "FAULT filter !extract"},
			{"recovery", "SHARE recovery"}, {"recovery_fault", "FAULT recovery"}, {"mixed", "TEMP mixed|recovery !extract|exhaust"},
			{"cooling", "SHARE cooler !pump"}, {"heating", "SHARE heater !pump"}, {"humidifier", "SHARE humidifier"},
			{"outdoor", "TEMP outdoor"}, {"supply", "TEMP supply !recovery|heater|cooler"}, {"supply_setpoint", "TEMPWISH supply"},
			{"extract", "TEMP extract !recovery|heater|cooler"}, {"supply_pressure", "ACTUAL pressure supply !filter"},
			{"room", "TEMP room"}, {"co2", "ACTUAL co2"}, {"co2_setpoint", "WISH co2"}, {"mode", "SWITCH mode"}, {"mode", "SWITCH ahu !fan|pump|damper|valve"},
		},
		shared: []rule{outdoor, {"room", "TEMP room"}, {"co2", "ACTUAL co2"}, {"co2_setpoint", "WISH co2"}},
	}
	room = &plantKind{
		notion: "room", template: "room", least: 2,
		rules: []rule{
			{"temperature", "TEMP !flow|return|supply|extract|outdoor"}, {"setpoint", "TEMPWISH !night|flow|supply"},
			{"humidity", "ACTUAL humidity"}, {"co2", "ACTUAL co2"}, {"window", "STATE|FAULT window"}, {"presence", "STATE presence"},
			{"valve", "SHARE valve|heater !cooler"}, {"damper", "SHARE damper"},
			{"light", "STATE light"}, {"light", "ONOFF light"}, {"light_command", "SWITCH light"},
		},
	}

	plantKinds = []*plantKind{boilerPlant, heatingCircuit, hotWater, airHandler, room}
)
