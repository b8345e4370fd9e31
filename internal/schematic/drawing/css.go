package drawing

import (
	"bytes"
	"strings"

	parser "github.com/tdewolff/parse/v2"
	"github.com/tdewolff/parse/v2/css"
)

var (
	// allowedFunctions cannot load anything. url() is a token of its own.
	allowedFunctions = setOf(`rgb rgba hsl hsla hwb lab lch oklab oklch color color-mix light-dark var calc min max clamp
		matrix matrix3d translate translatex translatey translate3d scale scalex scaley rotate skew skewx skewy
		linear-gradient radial-gradient conic-gradient repeating-linear-gradient repeating-radial-gradient
		blur brightness contrast drop-shadow grayscale hue-rotate invert opacity saturate sepia
		rect inset circle ellipse polygon path format local not is where nth-child nth-of-type`)
	allowedRules = setOf("@media @supports @font-face")
)

// css cleans a style sheet, a list of declarations or a single value. A statement that could load
// something goes whole, and the others stay.
func (c *cleaner) css(text string) string {
	var out, statement bytes.Buffer
	lexer, sound := css.NewLexer(parser.NewInputString(text)), true
	for {
		kind, token := lexer.Next()
		switch kind {
		case css.ErrorToken, css.SemicolonToken, css.LeftBraceToken, css.RightBraceToken:
			if sound {
				out.Write(statement.Bytes())
			}
			if kind == css.ErrorToken {
				return out.String()
			}
			if sound || kind != css.SemicolonToken { // one that is left between two rules would void the second
				out.Write(token)
			}
			statement.Reset()
			sound = true
		case css.CommentToken:
			statement.WriteByte(' ')
		default:
			cleaned, ok := c.cssToken(kind, string(token))
			statement.WriteString(cleaned)
			sound = sound && ok
		}
	}
}

func (c *cleaner) cssToken(kind css.TokenType, token string) (string, bool) {
	switch kind {
	case css.URLToken:
		_, address, _ := strings.Cut(strings.TrimSuffix(token, ")"), "(")
		address, ok := c.reference(strings.Trim(address, "\"' \t\r\n"), true)
		return "url(" + strings.Join(strings.Fields(address), "") + ")", ok
	case css.FunctionToken:
		return token, allowedFunctions[strings.ToLower(strings.TrimSuffix(token, "("))]
	case css.AtKeywordToken:
		if strings.EqualFold(token, "@import") {
			c.note(outside)
		}
		return token, allowedRules[strings.ToLower(token)]
	case css.BadURLToken, css.BadStringToken:
		return "", false
	case css.StringToken: // one that is left open would swallow what follows it
		return token, len(token) > 1 && token[0] == token[len(token)-1] && !strings.ContainsAny(token, "(\r\n")
	default: // an escape could spell any of the above
		return token, !strings.Contains(token, `\`) && (kind != css.CustomPropertyValueToken || !strings.Contains(token, "("))
	}
}
