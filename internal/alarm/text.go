package alarm

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/lzh-scada/lzh/internal/record"
)

// sentences has the conditions that are told without a value.
var sentences = map[record.Condition]string{
	record.ConditionSensorFault:        "sensor fault",
	record.ConditionDeviceLost:         "the device does not answer",
	record.ConditionSiteLost:           "none of the site's devices answers",
	record.ConditionNodeLost:           "the site is cut off",
	record.ConditionSpoolOverflow:      "the node's spool was full, and has dropped records",
	record.ConditionGuardLost:          "the node cannot reach the guard service",
	record.ConditionMeterExchanged:     "the meter was exchanged",
	record.ConditionProgramFailed:      "the program has failed",
	record.ConditionFeedback:           "the actual value does not follow the command",
	record.ConditionHeatingAndCooling:  "heating and cooling at the same time",
	record.ConditionOutsideHours:       "running outside its hours",
	record.ConditionSetpointNotReached: "the setpoint is not reached",
	record.ConditionFrozenSensor:       "the value has stopped changing",
	record.ConditionHuntingValve:       "the valve is hunting",
	record.ConditionNightFlow:          "water has been flowing all night",
	record.ConditionShortCycling:       "starting too often",
	ConditionServerLost:                "a server of the cluster has failed",
	ConditionDiskLow:                   "the data folder's disk is nearly full",
	ConditionDiskFull:                  "the data folder's disk is full or fails",
	ConditionRecordsLost:               "data was lost before it reached the database",
	ConditionChannelFailing:            "notifications cannot be delivered",
}

// Text describes the alarm in English.
func (a *Alarm) Text() string { return describe(a.Condition, a.Severity, a.Facts) }

func describe(condition record.Condition, severity record.Severity, f record.Facts) string {
	amount := func(value *float64) string {
		if value == nil {
			return "?"
		}
		return strings.TrimSpace(strconv.FormatFloat(*value, 'f', -1, 64) + " " + f.Unit)
	}
	var what string
	switch condition {
	case record.ConditionHigh:
		what = fmt.Sprintf("%s is above the %s limit of %s", amount(f.Value), severity, amount(f.Limit))
	case record.ConditionLow:
		what = fmt.Sprintf("%s is below the %s limit of %s", amount(f.Value), severity, amount(f.Limit))
	case record.ConditionPlantFault:
		what = cmp.Or(f.State, "plant fault")
	case record.ConditionServiceDue:
		what = fmt.Sprintf("service is due: %s has reached the threshold of %s", amount(f.Value), amount(f.Limit))
	default:
		what = cmp.Or(sentences[condition], string(condition))
	}
	if f.Detail != "" {
		what += " (" + f.Detail + ")"
	}
	if f.Subject == "" {
		return what
	}
	return f.Subject + ": " + what
}
