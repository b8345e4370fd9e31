package web_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func TestAnAdministratorSetsUpTestsAndRepairsAChannel(t *testing.T) {
	s, server := startSchool(t), peer.StartMail(t, peer.ImplicitTLS, "", "")
	s.AddUser("admin", auth.Admin, auth.AllSites)
	b := browsertest.Start(t, s.Base)
	b.Tolerate("status of 422")
	b.Login("admin", servertest.Password)
	b.Click("#user-button")
	b.Click("#user-menu [href='/notification']")
	b.WaitText("main", "nobody is notified")
	save := func(text string) {
		b.Until(`document.readyState === "complete" && document.querySelector("#outbox .empty").textContent !== "…"`)
		b.WaitConnection("live")
		browsertest.Eval[string](b, fmt.Sprintf(`document.querySelector("#configuration").value = %q`, text))
		b.Click("#editor .primary")
	}
	editorText := func() string { return browsertest.Eval[string](b, `document.querySelector("#configuration").value`) }

	config := fmt.Sprintf(`channels:
  - {id: mail, mail: {host: 127.0.0.1, port: %d, tls: implicit, from: lzh@example.org, ca: %q}}
receivers:
  - {id: crew, channel: mail, address: unknown@example.org, language: en}
rotas:
  - {id: duty, timezone: Europe/Berlin, shifts: [{receivers: [crew]}]}
rules:
  - {id: all, notify: [dutty], escalate: [{after: 15m, notify: [crew]}]}`, server.Port, server.CA)
	save(config)
	b.WaitText(".mistakes", `did you mean "duty"?`)
	want(t, "the text after a refusal", editorText(), config)
	b.Click(".mistakes button")
	b.Until(`(e => e.value.slice(e.selectionStart, e.selectionEnd).startsWith("  - {id: all"))(document.querySelector("#configuration"))`)

	save(strings.Replace(config, "dutty", "duty", 1))
	b.WaitText(".saved", "in force")
	b.WaitText("#on-call", "crew")
	b.WaitText("#rules", "After 30s duty Unacknowledged for another 15m crew")
	b.WaitText("[data-channel=mail] .state", "Not used yet")
	b.Click("[data-channel=mail] button")
	b.WaitText("[data-channel=mail] [data-result=rejected]", "No such mailbox")
	b.WaitText("[data-channel=mail] .state", "Failing since")
	b.Wait("#outbox [data-state=failed]")

	save(strings.Replace(editorText(), "unknown@", "crew@", 1))
	b.WaitText(".saved", "in force")
	b.WaitText("[data-channel=mail] .state", "Failing since") // it moves the outbox down
	b.Click("#outbox .resend")
	b.WaitText("#outbox", "sent again by admin")
	want(t, "the mail sent again", server.Next().To[0], "crew@example.org")
	b.WaitText("[data-channel=mail] .state", "Last delivery")
	b.Click("[data-channel=mail] button")
	b.WaitText("[data-channel=mail] [data-result=done]", "accepted the test message to crew@example.org")
	want(t, "the test mail", server.Next().Body, "admin has tested the channel mail. There is nothing to do.\n")

	b.Resize(390, 800)
	speakGerman(b)
	b.WaitText("[data-channel=mail] .state", "Zuletzt zugestellt")
	want(t, "the page fits a phone", browsertest.Eval[bool](b, `document.documentElement.scrollWidth <= 390`), true)
}
