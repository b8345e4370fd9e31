package iec104

import (
	"github.com/otfabric/go-iec104/asdu"

	"github.com/lzh-scada/lzh/internal/protocol/number"
)

// Format is a kind of information object, whether it has a time tag or not.
type Format string

// The formats, by their names in a site document.
const (
	Single     Format = "single"     // types 1 and 30; command 45
	Double     Format = "double"     // 3 and 31; 46
	Step       Format = "step"       // 5 and 32; 47
	Bits       Format = "bits"       // 7 and 33
	Normalized Format = "normalized" // 9, 21 and 34; 48
	Scaled     Format = "scaled"     // 11 and 35; 49
	Float      Format = "float"      // 13 and 36; 50
	Counter    Format = "counter"    // 15 and 37
)

// Info is an object in the monitoring direction.
type Info struct {
	Format  Format
	Address asdu.IOA
	// Value is a single point's 0 or 1, a double point's 0 to 3, a normalized value from -1 to 1, or the number.
	Value           float64
	Quality         asdu.Quality
	Time            asdu.Timestamp // zero for a type without
	Carry, Adjusted bool           // of a counter
	Sequence        uint8
}

func bit(on bool) float64 {
	if on {
		return 1
	}
	return 0
}

// InfoOf returns false for an object that has none of the formats.
func InfoOf(object asdu.InformationObject) (Info, bool) {
	info := func(format Format, value float64, quality asdu.Quality, tag asdu.Timestamp) Info {
		return Info{Format: format, Address: object.Address(), Value: value, Quality: quality, Time: tag}
	}
	switch o := object.(type) {
	case asdu.SinglePoint:
		return info(Single, bit(o.Value), o.Quality, o.Time), true
	case asdu.DoublePoint:
		return info(Double, float64(o.Value), o.Quality, o.Time), true
	case asdu.StepPosition:
		return info(Step, float64(o.Value), o.Quality, o.Time), true
	case asdu.Bitstring32:
		return info(Bits, float64(o.Value), o.Quality, o.Time), true
	case asdu.MeasuredNormalized:
		return info(Normalized, o.Value.Float64(), o.Quality, o.Time), true
	case asdu.MeasuredScaled:
		return info(Scaled, float64(o.Value), o.Quality, o.Time), true
	case asdu.MeasuredFloat:
		return info(Float, number.Widen(o.Value), o.Quality, o.Time), true
	case asdu.IntegratedTotal:
		i := info(Counter, float64(o.Value), asdu.QualityGood, o.Time)
		if i.Carry, i.Adjusted, i.Sequence = o.Carry, o.Adjusted, o.Sequence; o.Invalid {
			i.Quality = asdu.QualityInvalid
		}
		return i, true
	default:
		return Info{}, false
	}
}

// Object undoes InfoOf. The value must be one that the format can hold.
func (i Info) Object() asdu.InformationObject {
	switch i.Format {
	case Single:
		return asdu.SinglePoint{IOA: i.Address, Value: i.Value != 0, Quality: i.Quality, Time: i.Time}
	case Double:
		return asdu.DoublePoint{IOA: i.Address, Value: asdu.DoubleState(i.Value), Quality: i.Quality, Time: i.Time}
	case Step:
		return asdu.StepPosition{IOA: i.Address, Value: int8(i.Value), Quality: i.Quality, Time: i.Time}
	case Bits:
		return asdu.Bitstring32{IOA: i.Address, Value: uint32(i.Value), Quality: i.Quality, Time: i.Time}
	case Normalized:
		return asdu.MeasuredNormalized{IOA: i.Address, Value: asdu.NormalizedFromFloat(i.Value), Quality: i.Quality, Time: i.Time}
	case Scaled:
		return asdu.MeasuredScaled{IOA: i.Address, Value: int16(i.Value), Quality: i.Quality, Time: i.Time}
	case Counter:
		return asdu.IntegratedTotal{
			IOA: i.Address, Value: int32(i.Value), Sequence: i.Sequence, Carry: i.Carry, Adjusted: i.Adjusted,
			Invalid: i.Quality != asdu.QualityGood, Time: i.Time,
		}
	default:
		return asdu.MeasuredFloat{IOA: i.Address, Value: number.Narrow(i.Value), Quality: i.Quality, Time: i.Time}
	}
}

// Command is an object of the types 45 to 50.
type Command struct {
	Format  Format
	Address asdu.IOA
	// Value is 0 for off or lower and 1 for on or higher, or a setpoint as in Info. A double or step command that is
	// neither has -1 or 2.
	Value     float64
	Select    bool
	Qualifier asdu.CommandQualifier // of the first three formats
}

// CommandOf returns false for an object that is no such command.
func CommandOf(object asdu.InformationObject) (Command, bool) {
	switch o := object.(type) {
	case asdu.SingleCommand:
		return Command{Single, o.IOA, bit(o.Value), o.Select, o.Qualifier}, true
	case asdu.DoubleCommand:
		return Command{Double, o.IOA, float64(o.Value) - 1, o.Select, o.Qualifier}, true
	case asdu.StepCommand:
		return Command{Step, o.IOA, float64(o.Value) - 1, o.Select, o.Qualifier}, true
	case asdu.SetpointNormalized:
		return Command{Normalized, o.IOA, o.Value.Float64(), o.Select, 0}, true
	case asdu.SetpointScaled:
		return Command{Scaled, o.IOA, float64(o.Value), o.Select, 0}, true
	case asdu.SetpointFloat:
		return Command{Float, o.IOA, number.Widen(o.Value), o.Select, 0}, true
	default:
		return Command{}, false
	}
}

// Object undoes CommandOf. The value must be one that the format can hold.
func (c Command) Object() asdu.InformationObject {
	switch c.Format {
	case Single:
		return asdu.SingleCommand{IOA: c.Address, Value: c.Value != 0, Select: c.Select, Qualifier: c.Qualifier}
	case Double:
		return asdu.DoubleCommand{IOA: c.Address, Value: asdu.DoubleState(c.Value + 1), Select: c.Select, Qualifier: c.Qualifier}
	case Step:
		return asdu.StepCommand{IOA: c.Address, Value: asdu.StepDirection(c.Value + 1), Select: c.Select, Qualifier: c.Qualifier}
	case Normalized:
		return asdu.SetpointNormalized{IOA: c.Address, Value: asdu.NormalizedFromFloat(c.Value), Select: c.Select}
	case Scaled:
		return asdu.SetpointScaled{IOA: c.Address, Value: int16(c.Value), Select: c.Select}
	default:
		return asdu.SetpointFloat{IOA: c.Address, Value: number.Narrow(c.Value), Select: c.Select}
	}
}
