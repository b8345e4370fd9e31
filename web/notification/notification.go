// Package notification has the page on which administrators set up and watch notifications.
package notification

import (
	"context"
	"net/http"
	"strings"

	"github.com/a-h/templ"
	"github.com/go-chi/chi/v5"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/notify"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/web/locale"
	"github.com/lzh-scada/lzh/web/ui"
)

// example is what the editor starts from while nothing is configured.
const example = `base_url: https://lzh.example.org
channels:
  - id: mail
    mail:
      host: mail.example.org
      from: lzh@example.org
receivers:
  - id: crew
    channel: mail
    address: crew@example.org
    language: de
rules:
  - id: all
    notify: [crew]
`

// Routes adds the page.
func Routes(router chi.Router, app *ui.App) {
	router.Get("/notification", app.Page(func(r *http.Request) (templ.Component, error) {
		config, err := app.Centre.Notification(r.Context())
		if err != nil {
			return nil, err
		}
		text, err := config.YAML()
		return page(config, text, r.URL.Query().Get("show") == "undelivered"), err
	}))
}

func outboxLinks(ctx context.Context, undelivered bool) []ui.Link {
	return []ui.Link{
		{Text: locale.T(ctx, "outbox.all"), Href: "?show=all#outbox", Current: !undelivered},
		{Text: locale.T(ctx, "outbox.undelivered"), Href: "?show=undelivered#outbox", Current: undelivered},
	}
}

// scope says which alarms a rule is for.
func scope(ctx context.Context, rule notify.Rule) string {
	parts := []string{locale.T(ctx, "alarms.all_sites")}
	if len(rule.Sites) > 0 {
		parts[0] = list(rule.Sites)
	}
	var classes []string
	for _, class := range rule.Classes {
		classes = append(classes, locale.T(ctx, "class."+string(class)))
	}
	if classes != nil {
		parts = append(parts, list(classes))
	}
	if rule.MinPriority != "" {
		parts = append(parts, locale.T(ctx, "rule.from_priority")+" "+locale.T(ctx, "priority."+string(rule.MinPriority)))
	}
	return strings.Join(parts, " · ")
}

// firstStep says when a rule's first message goes out.
func firstStep(ctx context.Context, rule notify.Rule) string {
	classes := rule.Classes
	if len(classes) == 0 {
		classes = record.Classes()
	}
	for _, class := range classes {
		if wait := rule.Wait(class); wait > 0 {
			return locale.T(ctx, "rule.after") + " " + document.Duration(wait).String()
		}
	}
	return locale.T(ctx, "rule.at_once")
}

func list(names []string) string { return strings.Join(names, ", ") }
