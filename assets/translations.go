package assets

import (
	"sync"

	"github.com/nicksnyder/go-i18n/v2/i18n"
	"golang.org/x/text/language"
)

// The messages of each language. They are read at their first use, since a node may never need them.
var (
	English = messages("en")
	German  = messages("de")
)

func messages(code string) func() *i18n.Localizer {
	return sync.OnceValue(func() *i18n.Localizer {
		bundle := i18n.NewBundle(language.MustParse(code))
		if _, err := bundle.LoadMessageFileFS(Files, "translations/"+code+".json"); err != nil {
			panic(err) // the files are embedded
		}
		return i18n.NewLocalizer(bundle, code)
	})
}
