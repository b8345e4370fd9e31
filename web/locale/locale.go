// Package locale speaks the reader's language. Its messages are the files in assets/translations,
// which the browser's modules read too; so they use no more of a template than {{.Name}}.
package locale

import (
	"context"
	"slices"

	"github.com/nicksnyder/go-i18n/v2/i18n"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/lzh-scada/lzh/assets"
)

// Language is one that the pages are translated into.
type Language struct {
	Code      string
	Name      string // in the language itself
	localizer func() *i18n.Localizer
	printer   *message.Printer
}

// Languages lists them all. The first is for readers who ask for none of them.
var Languages = []*Language{
	{"en", "English", assets.English, message.NewPrinter(language.English)},
	{"de", "Deutsch", assets.German, message.NewPrinter(language.German)},
}

// Choose returns the first language that we have of those asked for. Each wish is a code or an
// Accept-Language header.
func Choose(wishes ...string) *Language {
	for _, wish := range wishes {
		tags, _, _ := language.ParseAcceptLanguage(wish) // a damaged wish is none
		for _, tag := range tags {
			base, _ := tag.Base()
			if i := slices.IndexFunc(Languages, func(l *Language) bool { return l.Code == base.String() }); i >= 0 {
				return Languages[i]
			}
		}
	}
	return Languages[0]
}

type contextKey struct{}

// With returns a context that carries the language.
func With(ctx context.Context, l *Language) context.Context {
	return context.WithValue(ctx, contextKey{}, l)
}

// From returns the context's language.
func From(ctx context.Context) *Language {
	if l, ok := ctx.Value(contextKey{}).(*Language); ok {
		return l
	}
	return Languages[0]
}

// T returns a message in the context's language. Its placeholders are given as pairs of name and text.
func T(ctx context.Context, id string, placeholders ...string) string {
	data := map[string]string{}
	for pair := range slices.Chunk(placeholders, 2) {
		data[pair[0]] = pair[1]
	}
	return From(ctx).localize(&i18n.LocalizeConfig{MessageID: id, TemplateData: data})
}

// Decimal writes a number with so many decimal places.
func Decimal(ctx context.Context, value float64, places int) string {
	return From(ctx).printer.Sprintf("%.*f", places, value)
}

// N returns a message about a number of things, which it has as {{.Count}}.
func N(ctx context.Context, id string, count int) string {
	l := From(ctx)
	return l.localize(&i18n.LocalizeConfig{MessageID: id, PluralCount: count, TemplateData: struct{ Count string }{l.printer.Sprint(count)}})
}

func (l *Language) localize(config *i18n.LocalizeConfig) string {
	text, err := l.localizer().Localize(config)
	if err != nil {
		return config.MessageID
	}
	return text
}
