package script

import (
	"fmt"
	"maps"
	"slices"

	"github.com/lzh-scada/lzh/internal/document"
)

// The limits of a script.
const (
	MaxSource = 64 << 10 // bytes
	MaxDepth  = 32       // of ?if and ?while
	MaxStack  = 256      // values
	MaxText   = 1024     // bytes
	MaxRun    = 100_000  // instructions from one wait to the next

	maxProblems = 50
)

// Script is a checked script. It is never changed, so it may be shared.
type Script struct {
	code          []instruction
	reads, writes []Ref
}

// Reads returns the fields that the script reads.
func (s *Script) Reads() []Ref { return s.reads }

// Writes returns the fields that the script writes. For sp_abl and sp_ebl, the address is a pattern.
func (s *Script) Writes() []Ref { return s.writes }

// instruction is one step of a script. It moves the machine's pc only to jump.
type instruction struct {
	line int
	run  func(*Machine) error
}

// compiler reads a script and follows the least depth of the stack, to find an underflow before it runs.
type compiler struct {
	lexer
	scope    Scope
	token    token
	script   *Script
	problems []Problem

	code      []instruction
	depth     int
	nesting   int
	loops     int
	assigned  bool       // the last instruction was an assignment
	variables []variable // of the sp_ewarte being read
	waiting   bool
	helpers   [helperCount]bool // assigned somewhere
	firstUse  [helperCount]*token
}

// Compile checks a script. With any problem, it returns no script.
func Compile(source string, scope Scope) (*Script, []Problem) {
	if len(source) > MaxSource {
		return nil, []Problem{{1, 1, fmt.Sprintf("the script is longer than %d kB", MaxSource>>10), "split it, and use sp_call"}}
	}
	c := &compiler{lexer: lexer{source, 1, 1}, scope: scope, script: &Script{}}
	for c.advance(); c.token.kind != tokenEnd; c.advance() {
		if c.sequence(); c.token.kind != tokenEnd {
			c.fail(c.token, document.Quote(c.token.text)+" closes nothing here", "remove it; only ?if and ?while end with ;")
		}
	}
	for n, use := range c.firstUse {
		if use != nil && !c.helpers[n] {
			c.fail(*use, fmt.Sprintf("H(%d) is never given a value", n), fmt.Sprintf("write one to it with =H(%d)", n))
		}
	}
	if c.problems != nil {
		return nil, c.problems
	}
	c.script.code = c.code
	return c.script, nil
}

func (c *compiler) fail(at token, message, fix string) {
	if len(c.problems) < maxProblems {
		c.problems = append(c.problems, Problem{at.line, at.column, message, fix})
	}
}

func (c *compiler) advance() {
	if c.token = c.next(); len(c.problems) == maxProblems {
		c.token.kind = tokenEnd
	}
}

func (c *compiler) expect(word string, opener token) bool {
	if !c.token.is(word) {
		c.fail(c.token, fmt.Sprintf("expected %s for the %s in line %d", word, opener.text, opener.line), "add it")
		return false
	}
	c.advance()
	return true
}

// emit adds an instruction that takes and leaves so many values, and returns its index.
func (c *compiler) emit(at token, takes, leaves int, run func(*Machine) error) int {
	if c.depth < takes {
		c.fail(at, fmt.Sprintf("stack underflow: this takes %d values, and the stack may hold only %d", takes, c.depth), "write the values before their operator")
	}
	c.depth, c.assigned = max(c.depth-takes, 0)+leaves, false
	c.code = append(c.code, instruction{at.line, run})
	return len(c.code) - 1
}

// effect refuses what would act each time that the condition of sp_ewarte is tested.
func (c *compiler) effect(at token) {
	if c.waiting {
		c.fail(at, "the condition of sp_ewarte can only read", "move this before or after it")
	}
}

// sequence reads instructions up to a closing mark or the end.
func (c *compiler) sequence() {
	for t := c.token; t.kind != tokenEnd && !t.is(";") && !t.is(")") && !t.is("?else"); t = c.token {
		c.advance()
		switch t.kind {
		case tokenNumber:
			c.constant(t, value{number: t.number})
		case tokenText:
			if len(t.text) > MaxText {
				c.fail(t, fmt.Sprintf("the text is longer than %d bytes", MaxText), "shorten it")
			}
			c.constant(t, value{text: t.text, isText: true})
		case tokenVariable:
			c.read(t)
		case tokenAssign:
			c.assign(t)
		case tokenWord:
			c.word(t)
		default:
			c.fail(t, t.text, "")
			c.depth++ // most likely it was meant as a value
		}
	}
}

func (c *compiler) constant(at token, v value) {
	c.emit(at, 0, 1, func(m *Machine) error { return m.push(v) })
}

func (c *compiler) word(t token) {
	if op, ok := operators[t.text]; ok {
		takes := op.takes
		if t.text == "-" && c.depth == 1 {
			takes, op = 1, negation
		}
		c.emit(t, takes, 1, func(m *Machine) error { return m.apply(t.text, op) })
		return
	}
	if v, ok := constants[t.text]; ok {
		c.constant(t, v)
		return
	}
	switch t.text {
	case "?if", "?while":
		c.block(t)
	case "sp_ewarte":
		c.wait(t)
	case ",":
		c.fail(t, "a comma means nothing here", "write a decimal point")
	default:
		if !c.function(t) {
			known := slices.Concat(slices.Sorted(maps.Keys(operators)), slices.Sorted(maps.Keys(constants)), functionNames)
			c.fail(t, document.Quote(t.text)+" is no word of the language", document.Suggest(t.text, known))
			c.depth++
		}
	}
}

// jumpTo makes an instruction that was emitted as a placeholder jump to the next one emitted.
func (c *compiler) jumpTo(index int, unless func(*Machine) (bool, error)) {
	target := len(c.code)
	c.code[index].run = func(m *Machine) error {
		stay, err := unless(m)
		if !stay {
			m.pc = target
		}
		return err
	}
}

func (c *compiler) block(t token) {
	c.effect(t)
	if c.nesting++; c.nesting > MaxDepth {
		c.fail(t, fmt.Sprintf("this is nested deeper than %d levels", MaxDepth), "use sp_call")
		c.rest, c.token.kind = "", tokenEnd
		return
	}
	defer func() { c.nesting-- }()
	loop, level, afterAssignment := t.text == "?while", c.loops, c.assigned
	if loop {
		c.emit(t, 0, 0, func(m *Machine) error { m.passes[level] = 1; return nil })
		c.loops++
		defer func() { c.loops-- }()
	}
	start := len(c.code)
	if !c.expect("(", t) {
		return
	}
	if c.token.is(")") && afterAssignment {
		c.emit(t, 0, 1, func(m *Machine) error { return m.push(m.assigned) })
	}
	c.sequence()
	c.expect(")", t)
	test := c.emit(t, 1, 0, nil)
	entry := c.depth
	c.sequence()
	if loop {
		c.emit(t, 0, 0, func(m *Machine) error { m.passes[level], m.pc = m.passes[level]+1, start; return nil })
	}
	if loop || !c.token.is("?else") {
		c.jumpTo(test, (*Machine).test)
		c.depth = min(c.depth, entry)
	} else {
		skip, first := c.emit(t, 0, 0, nil), c.depth
		c.jumpTo(test, (*Machine).test)
		c.depth = entry
		c.advance()
		c.sequence()
		c.jumpTo(skip, func(*Machine) (bool, error) { return false, nil })
		c.depth = min(c.depth, first)
	}
	c.assigned = false
	c.expect(";", t)
}

// wait reads sp_ewarte, whose condition is code of its own with a stack of its own.
func (c *compiler) wait(t token) {
	if c.effect(t); c.waiting || !c.expect("(", t) {
		return
	}
	code, depth := c.code, c.depth
	c.code, c.depth, c.variables, c.waiting = nil, 0, nil, true
	c.sequence()
	if c.depth != 1 {
		c.fail(t, fmt.Sprintf("the condition leaves %d values", c.depth), "make it leave exactly one")
	} else if c.variables == nil {
		c.fail(t, "nothing in the condition can change while it waits", "use a point or a system variable in it")
	}
	c.expect(")", t)
	w := &wait{code: c.code, variables: c.variables}
	c.code, c.depth, c.waiting = code, depth, false
	c.emit(t, 0, 0, func(m *Machine) error { return m.beginWait(w) })
}
