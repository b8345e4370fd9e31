package site

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/formula"
	"github.com/lzh-scada/lzh/internal/point"
)

// Calculation makes a point's value of other points of its site. Exactly one method is set.
type Calculation struct {
	Formula  string   `json:"formula,omitempty"`
	Min      []string `json:"min,omitempty"`
	Max      []string `json:"max,omitempty"`
	Mean     []string `json:"mean,omitempty"`
	AnyFault []string `json:"any_fault,omitempty"`
	RunHours string   `json:"run_hours,omitempty"`
	Starts   string   `json:"starts,omitempty"`
	// Maintenance is the count of run hours or starts at which a service is due.
	Maintenance float64 `json:"maintenance,omitempty"`
}

// Counts returns the point whose run hours or starts are counted, or "". The receiver may be nil.
func (c *Calculation) Counts() string {
	if c == nil {
		return ""
	}
	return cmp.Or(c.RunHours, c.Starts)
}

// Inputs returns the addresses that the calculation reads. The receiver may be nil.
func (c *Calculation) Inputs() []string {
	switch {
	case c == nil:
		return nil
	case c.Counts() != "":
		return []string{c.Counts()}
	case c.Formula == "":
		return slices.Concat(c.Min, c.Max, c.Mean, c.AnyFault)
	}
	if f, err := formula.Parse(c.Formula); err == nil {
		return f.Points
	}
	return nil
}

func (c pointChecker) checkCalculation() {
	calculation := c.Calculate
	if calculation == nil {
		return
	}
	methods := slices.DeleteFunc([]bool{
		calculation.Formula != "", len(calculation.Min) > 0, len(calculation.Max) > 0, len(calculation.Mean) > 0,
		len(calculation.AnyFault) > 0, calculation.RunHours != "", calculation.Starts != "",
	}, func(set bool) bool { return !set })
	counts := calculation.Counts() != ""
	switch {
	case len(methods) != 1:
		c.add("calculate", "there must be exactly one method", "use one of formula, min, max, mean, any_fault, run_hours, starts")
	case !c.Internal() || c.Kind.TakesCommands():
		c.add("calculate", "a calculated point has no device and takes no commands", "make it an internal signal, measurement or counter")
	case counts && c.Kind != point.Counter:
		c.add("kind", "run hours and starts are counted by a counter", "write kind: counter")
	case calculation.AnyFault != nil && c.Kind != point.Signal:
		c.add("kind", "a collective fault is a signal", "write kind: signal")
	case calculation.Maintenance < 0 || calculation.Maintenance > 0 && !counts:
		c.add("calculate.maintenance", "this is a positive number of run hours or starts", "remove it, or count one of those")
	case calculation.Formula != "":
		if f, err := formula.Parse(calculation.Formula); err != nil {
			c.add("calculate.formula", err.Error(), "put an address that is no plain name in square brackets")
		} else if len(f.Points) == 0 {
			c.add("calculate.formula", "the formula names no point", "use a setpoint for a constant")
		}
	}
	for _, address := range calculation.Inputs() {
		c.pointAt(c.path("calculate"), address)
	}
}

// CalculationDepths returns for each point how many calculations lie between it and the field. Worked
// out in that order, every input is ready before it is used. If calculations depend on each other in a
// circle, cycle has the indices of its points.
func (d *Document) CalculationDepths() (depths, cycle []int) {
	const unseen, entered = 0, -1
	addresses := d.indexAddresses()
	depths = make([]int, len(d.Points))
	var path []int
	var visit func(i int) int
	visit = func(i int) int {
		if depths[i] == entered && cycle == nil {
			cycle = slices.Clone(path[slices.Index(path, i):])
		}
		if depths[i] != unseen || d.Points[i].Calculate == nil {
			return depths[i]
		}
		depths[i], path = entered, append(path, i)
		deepest := 0
		for _, address := range d.Points[i].Calculate.Inputs() {
			if input, known := addresses[address]; known {
				deepest = max(deepest, visit(input))
			}
		}
		depths[i], path = deepest+1, path[:len(path)-1]
		return depths[i]
	}
	for i := range d.Points {
		visit(i)
	}
	return depths, cycle
}

func (c checker) checkCalculationOrder() {
	const maxNamed = 10
	if _, cycle := c.doc.CalculationDepths(); cycle != nil {
		var names []string
		for _, i := range cycle[:min(len(cycle), maxNamed)] {
			names = append(names, c.doc.Points[i].Address)
		}
		c.report.Add(document.Index("points", cycle[0])+".calculate",
			fmt.Sprintf("the calculations form a cycle: %s → %s", strings.Join(names, " → "), names[0]), "take one of them out of it")
	}
}
