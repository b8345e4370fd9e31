// Package portable turns programs into the records of FND's card files and back, and names what does not fit them.
package portable

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/field"
	"github.com/lzh-scada/lzh/internal/program/script"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
)

// Program is a program as the three planes of its card file hold it.
type Program struct {
	Head   fnd.Head
	Steps  []Step // by time
	Script string
}

// Step is a step with its time, in the dimension of the program's base.
type Step struct {
	At float64
	fnd.Step
}

// Empty reports whether the program does nothing, which in FND deletes it.
func (p Program) Empty() bool { return len(p.Steps) == 0 && p.Script == "" }

// Remote is a point as the other side of the line knows it.
type Remote struct {
	Address string
	States  []string
}

// Lookup returns what stands for an address on the other side. Its error is for the program's author.
type Lookup func(address string) (Remote, error)

// Problem is something that FND cannot carry. Its Path starts at the program.
type Problem struct{ Path, Message, Fix string }

var bases = []program.Base{program.Hour, program.Day, program.Week, program.Month, program.Year}

// CheckText says why a description cannot be carried.
func CheckText(text string) error {
	if utf8.RuneCountInString(text) > fnd.TextSize || !fnd.IsLatin1(text) {
		return fmt.Errorf("FND cannot carry a text of more than %d characters, or with one outside Latin-1", fnd.TextSize)
	}
	return nil
}

// Pack returns a program's records, which are whole only if there are no problems.
func Pack(codec fnd.Codec, p *program.Compiled, lookup Lookup) (packed Program, problems []Problem) {
	note := func(path string, err error, fix string) {
		if err != nil {
			problems = append(problems, Problem{path, err.Error(), fix})
		}
	}
	base := cmp.Or(p.Base, program.Week)
	packed.Head = fnd.Head{ID: p.ID, Text: p.Text, Base: uint8(slices.Index(bases, base) + 1), Log: p.Log}
	if !p.Cyclic {
		packed.Head.Base += fnd.OneOff
	}
	if len(p.ID) > fnd.ProgramIDSize || fnd.CheckAddress(p.ID) != nil {
		note("id", fmt.Errorf("FND cannot carry an id of more than %d characters, or one that is not plain ASCII", fnd.ProgramIDSize), "shorten it")
	}
	note("text", CheckText(p.Text), "shorten it")
	for i, task := range p.Tasks {
		path := document.Index("steps", i)
		times, problem := timesOf(task.Step, base)
		if problem != nil {
			problems = append(problems, Problem{path + "." + problem.Path, problem.Message, problem.Fix})
		}
		remote, err := lookup(task.Ref.Address)
		note(path+".point", err, "name a point of the program's device")
		note(path+".text", CheckText(task.Step.Text), "shorten it")
		if rounded := fnd.Round(task.Value); rounded != task.Value && !math.IsNaN(task.Value) {
			note(path+".value", fmt.Errorf("FND cannot carry all digits of %v", task.Value), fmt.Sprint("write ", rounded))
		}
		for _, at := range times {
			packed.Steps = append(packed.Steps, Step{fnd.Round(at), packStep(codec, task, remote)})
		}
	}
	slices.SortStableFunc(packed.Steps, func(a, b Step) int { return cmp.Compare(a.At, b.At) })
	if p.Machine != nil {
		cells, err := fnd.ScriptCells(p.Script)
		note("script", err, "change that line")
		note("script", CheckReach(p.Machine, lookup), "")
		packed.Script = fnd.ScriptOf(cells)
	}
	return packed, problems
}

// CheckReach says why a script would not find its points on the other side, where its text stays as it is.
func CheckReach(s *script.Script, lookup Lookup) error {
	for _, ref := range slices.Concat(s.Reads(), s.Writes()) {
		if ref.Site != "" {
			return fmt.Errorf("a program that travels by FND cannot reach site %s", ref.Site)
		}
		remote, err := lookup(ref.Address)
		if err != nil {
			return err
		}
		if remote.Address != ref.Address {
			return fmt.Errorf("the device knows %s as %s, and a script needs the same address on both sides", ref.Address, remote.Address)
		}
	}
	return nil
}

func isState(name field.Name, states []string) bool {
	return states != nil && (name == field.Nominal || name == field.Actual)
}

func packStep(codec fnd.Codec, task program.Task, remote Remote) fnd.Step {
	f, _ := field.Lookup(string(task.Ref.Field))
	step := fnd.Step{Address: remote.Address, Field: uint8(f.Code), Text: task.Step.Text, Log: task.Step.Log}
	switch {
	case isState(f.Name, remote.States):
		step.Value = [4]byte{math.MaxUint8, fnd.StateOctet(task.Value)}
	case f.Type == field.Octet:
		step.Value = [4]byte{task.Bits, uint8(task.Value)}
	default:
		step.Value = [4]byte(codec.AppendFloat(nil, task.Value))
	}
	return step
}

// Unpack undoes Pack. The program still has to be compiled.
func Unpack(codec fnd.Codec, packed Program, lookup Lookup) (program.Program, error) {
	head := packed.Head
	p := program.Program{ID: head.ID, Text: head.Text, Log: head.Log}
	n := int(head.Base % fnd.OneOff)
	if n < 1 || n > len(bases) || head.Base >= 2*fnd.OneOff {
		return p, fmt.Errorf("%d is no time base", head.Base)
	}
	p.Body = program.Body{Base: bases[n-1], Cyclic: head.Base < fnd.OneOff, Script: packed.Script}
	for _, record := range packed.Steps {
		step, err := unpackStep(codec, record.Step, lookup)
		if err == nil {
			step.Days, step.At, err = whenOf(record.At, p.Base)
		}
		if err != nil {
			return p, err
		}
		p.Steps = append(p.Steps, step)
	}
	return p, nil
}

func unpackStep(codec fnd.Codec, record fnd.Step, lookup Lookup) (program.Step, error) {
	remote, err := lookup(record.Address)
	if err != nil {
		return program.Step{}, err
	}
	f, known := field.Lookup(strconv.Itoa(int(record.Field)))
	step := program.Step{Point: remote.Address, Text: record.Text, Log: record.Log}
	if f.Whole != field.Nominal {
		step.Field = string(f.Whole)
	}
	bits, octet := record.Value[0]&f.Bits, record.Value[1]
	switch number := codec.Float(record.Value); {
	case !known:
		return step, fmt.Errorf("there is no field %d", record.Field)
	case isState(f.Name, remote.States):
		index := fnd.StateIndex(octet & bits)
		if math.IsNaN(index) || int(index) >= len(remote.States) {
			return step, fmt.Errorf("%#02x is no state of %s", octet, remote.Address)
		}
		step.Value = document.Scalar(remote.States[int(index)])
	case f.Type == field.Octet && bits == 0:
		return step, fmt.Errorf("a step writes no bit of %s.%s", remote.Address, f.Name)
	case f.Type == field.Octet:
		step.Bits, step.Value = int(bits), document.Scalar(strconv.Itoa(int(octet&bits)))
	case math.IsNaN(number):
		step.Value = "UNDEF"
	default:
		step.Value = document.Scalar(strconv.FormatFloat(number, 'f', -1, 64))
	}
	return step, nil
}

// StepCells returns the rows of a time program.
func StepCells(codec fnd.Codec, steps []Step) (cells []fnd.Cell) {
	for _, step := range steps {
		cells = append(cells, fnd.Row(step.At, 1, codec.Encode(&step.Step)))
	}
	return cells
}

// StepsOf undoes StepCells. Its error is a *fnd.Fault.
func StepsOf(codec fnd.Codec, cells []fnd.Cell) ([]Step, error) {
	steps := make([]Step, len(cells))
	for i, cell := range cells {
		steps[i].At = cell.Index[0]
		if err := codec.Decode(cell.Octets, &steps[i].Step); err != nil {
			return nil, err
		}
	}
	return steps, nil
}
