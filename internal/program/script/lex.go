package script

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	tokenEnd      tokenKind = iota
	tokenNumber             // number has its value
	tokenText               // text has it unescaped
	tokenWord               // an operator, a name, a keyword or a mark, in lower case
	tokenVariable           // letter and, in text, what is between its brackets
	tokenAssign             // like tokenVariable
	tokenWrong              // text says why
)

type token struct {
	kind         tokenKind
	text         string
	letter       byte
	number       float64
	line, column int
}

func (t token) is(word string) bool { return t.kind == tokenWord && t.text == word }

var (
	commentPattern  = regexp.MustCompile(`^![ \t]*\(`)
	commentEnd      = regexp.MustCompile(`\)[ \t]*;`)
	variablePattern = regexp.MustCompile(`^(=[ \t]*)?([ADHSadhs])[ \t]*\(`)
	numberPattern   = regexp.MustCompile(`^(0[xX][0-9a-fA-F]+|-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)`)
	wordPattern     = regexp.MustCompile(`^(\??[A-Za-z_][A-Za-z0-9_]*|<<|>>|<=|>=|==|!=|&&|\|\||[-+*/&|^!<>();,])`)
)

type lexer struct {
	rest         string
	line, column int
}

func (l *lexer) skip(n int) {
	for _, r := range l.rest[:n] {
		if l.column++; r == '\n' {
			l.line, l.column = l.line+1, 1
		}
	}
	l.rest = l.rest[n:]
}

func (l *lexer) restOfLine() string {
	line, _, _ := strings.Cut(l.rest, "\n")
	return line
}

// closing returns the index of the bracket that closes the first one in text, or -1.
func closing(text string) int {
	depth := 0
	for i := range len(text) {
		switch text[i] {
		case '(':
			depth++
		case ')':
			if depth--; depth == 0 {
				return i
			}
		}
	}
	return -1
}

func (l *lexer) next() token {
	for {
		l.skip(len(l.rest) - len(strings.TrimLeftFunc(l.rest, unicode.IsSpace)))
		t := token{line: l.line, column: l.column}
		if !commentPattern.MatchString(l.rest) {
			length := l.read(&t)
			l.skip(length)
			return t
		}
		length := commentLength(l.restOfLine())
		if length == 0 {
			l.skip(len(l.restOfLine()))
			t.kind, t.text = tokenWrong, "the comment does not end on its line"
			return t
		}
		l.skip(length)
	}
}

// commentLength returns the length of the comment that a line starts with, its semicolon included.
func commentLength(line string) int {
	end := closing(line)
	if end < 0 { // it has an opening bracket of its own
		if found := commentEnd.FindStringIndex(line); found != nil {
			return found[1]
		}
		return 0
	}
	if after := strings.TrimLeft(line[end+1:], " \t"); strings.HasPrefix(after, ";") {
		return len(line) - len(after) + 1
	}
	return end + 1
}

// read fills in the token at the start of the rest, and returns its length.
func (l *lexer) read(t *token) int {
	wrong := func(length int, why string) int {
		t.kind, t.text = tokenWrong, why
		return length
	}
	line := l.restOfLine()
	if line == "" {
		return 0
	}
	if line[0] == '"' {
		quoted, err := strconv.QuotedPrefix(line)
		if err != nil {
			return wrong(len(line), "the text has no closing quote on its line, or an unknown escape")
		}
		t.kind = tokenText
		t.text, _ = strconv.Unquote(quoted)
		return len(quoted)
	}
	if match := variablePattern.FindStringSubmatch(line); match != nil {
		end := closing(line)
		if end < 0 {
			return wrong(len(line), "the variable has no closing bracket")
		}
		t.kind, t.letter, t.text = tokenVariable, strings.ToUpper(match[2])[0], strings.TrimSpace(line[len(match[0]):end])
		if match[1] != "" {
			t.kind = tokenAssign
		}
		return end + 1
	}
	if text := numberPattern.FindString(line); text != "" {
		written := text
		if strings.HasPrefix(strings.ToLower(text), "0x") {
			written += "p0"
		}
		var err error
		if t.number, err = strconv.ParseFloat(written, 64); err != nil {
			return wrong(len(text), "the number is too large")
		}
		t.kind = tokenNumber
		return len(text)
	}
	if word := wordPattern.FindString(line); word != "" {
		t.kind, t.text = tokenWord, strings.ToLower(word)
		return len(word)
	}
	r, size := utf8.DecodeRuneInString(line)
	if r == '=' {
		return wrong(size, "= must be followed by A(…), D(…) or H(…)")
	}
	return wrong(size, "the character "+strconv.QuoteRune(r)+" means nothing here")
}
