package notify

import (
	"context"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/record"
)

func letter(to string) *envelope {
	return &envelope{Key: "key-1", Address: to, content: content{CreatedAt: start, Subject: "Test", Text: "Text"}}
}

func mailTo(server *peer.MailServer, tls peer.MailTLS) Mail {
	return Mail{Host: "127.0.0.1", Port: server.Port, TLS: string(tls), From: "Leitzentrale <lzh@example.org>", CA: server.CA}
}

func TestMailNeedsVerifiedTLSAndTheLogin(t *testing.T) {
	for _, tls := range []peer.MailTLS{peer.StartTLS, peer.ImplicitTLS} {
		server := peer.StartMail(t, tls, "lzh", "HIDDEN wörd")
		send := func(to string, change func(*Mail)) string {
			m := mailTo(server, tls)
			m.User, m.Password = "lzh", "HIDDEN wörd"
			change(&m)
			return fmt.Sprint((&Channel{Mail: &m}).send(t.Context(), store{}, letter(to)))
		}
		wantText(t, send("crew@example.org", func(m *Mail) { m.CA = "" }), "certificate signed by unknown authority")
		wantText(t, send("crew@example.org", func(m *Mail) { m.Host = "localhost" }), "failed to verify certificate")
		wantText(t, send("crew@example.org", func(m *Mail) { m.Password = "wrong" }), "535")
		wantText(t, send("unknown@example.org", func(*Mail) {}), "550", "No such mailbox")
		for _, to := range []string{"crew@example.org", "hangup@example.org"} {
			wantText(t, send(to, func(*Mail) {}), "<nil>")
			if got := server.Next(); got.To[0] != to || got.Headers["message-id"] != "<key-1@example.org>" {
				t.Errorf("%s: %+v", tls, got)
			}
		}
	}
	plain := mailTo(peer.StartMail(t, peer.NoTLS, "", ""), peer.StartTLS)
	wantText(t, fmt.Sprint((&Channel{Mail: &plain}).send(t.Context(), store{}, letter("crew@example.org"))), "does not support STARTTLS")
}

func TestMessagesSpeakTheReceiversLanguageAndTextStaysText(t *testing.T) {
	server := peer.StartMail(t, peer.StartTLS, "", "")
	r := newRig(t, fmt.Sprintf(`
base_url: https://lzh.example.org/
channels: [{id: mail, mail: {host: 127.0.0.1, port: %d, from: lzh@example.org, ca: %q}}]
receivers: [{id: a, channel: mail, address: crew@example.org}, {id: b, channel: mail, address: boss@example.org, language: en}]
rules: [{id: all, delay: 0s, notify: [a, b]}]`, server.Port, server.CA))
	r.report(high("TV", record.SeverityAlarm, record.Handling{Instruction: "Pumpe prüfen"}))
	r.deliver(0)
	for _, want := range []string{`[Störung] Schule: TV: 95,5 °C liegt über der Alarmgrenze von 90 °C
TV: 95,5 °C liegt über der Alarmgrenze von 90 °C

Liegenschaft: Schule (a)
Datenpunkt: TV
Priorität: hoch
Gekommen: 12.01.2027 03:00:00 CET
Wert: 95,5 °C
Anweisung: Pumpe prüfen

https://lzh.example.org/alarms/1
`, `[Fault] Schule: TV: 95.5 °C is above the alarm limit of 90 °C
TV: 95.5 °C is above the alarm limit of 90 °C

Site: Schule (a)
Point: TV
Priority: high
Raised: 12 Jan 2027 03:00:00 CET
Value: 95.5 °C
Instruction: Pumpe prüfen

https://lzh.example.org/alarms/1
`} {
		if m := server.Next(); m.Headers["subject"]+"\n"+m.Body != want {
			t.Errorf("got %s\n%s\nwant %s", m.Headers["subject"], m.Body, want)
		}
	}

	odd := high("X", record.SeverityAlarm, record.Handling{Instruction: "<b>{{.Value}}</b> %s\r\n.\r\nSite: other"})
	odd.Facts = record.Facts{Subject: "x\r\nBcc: other@example.org\r\n\r\n=?utf-8?q?y?=", Value: new(1.0), Limit: new(0.0), Unit: "{{.Limit}}"}
	r.report(odd)
	r.deliver(0)
	server.Next()
	m := server.Next()
	if len(m.To) != 1 || m.Headers["bcc"] != "" || !strings.HasPrefix(m.Headers["content-type"], "text/plain") {
		t.Errorf("%+v", m)
	}
	wantText(t, m.Headers["subject"], "[Fault] Schule: x Bcc: other@example.org =?utf-8?q?y?=: 1 {{.Limit}} is above")
	wantText(t, m.Body, "Instruction: <b>{{.Value}}</b> %s\n    .\n    Site: other\n")
}

func TestAWebhooksFailuresAreShortAndHoldNoSecret(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/moved":
			http.Redirect(w, r, "/fine", http.StatusTemporaryRedirect)
		case "/echo":
			http.Error(w, "bad key "+r.URL.Query().Get("key")+"\x00\n"+r.Header.Get("Authorization"), http.StatusForbidden)
		case "/endless":
			w.WriteHeader(http.StatusInternalServerError)
			for err := error(nil); err == nil; {
				_, err = io.WriteString(w, "and so on ")
			}
		}
	}))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	ca := string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}))
	for _, c := range []struct{ path, ca, want string }{
		{"/fine", ca, "<nil>"}, {"/fine", "", "unknown authority"}, {"/moved", ca, "redirects are not followed"},
		{"/echo", ca, "403 Forbidden: bad key ******** ********"}, {"/endless", ca, "500 Internal Server Error: and so on"},
	} {
		channel := Channel{Webhook: &Webhook{URL: server.URL + c.path + "?key=HIDDEN%201", Secret: "HIDDEN-2", Authorization: "Bearer HIDDEN-3", CA: c.ca}}
		got := fmt.Sprint(channel.send(t.Context(), store{}, letter("")))
		if !strings.Contains(got, c.want) || strings.Contains(got, "HIDDEN") || len([]rune(got)) > maxErrorText {
			t.Errorf("%s: %s", c.path, got)
		}
	}
}

func TestASilentServerIsLeftInTime(t *testing.T) {
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer silent.Close()
	for _, channel := range []Channel{
		{Mail: &Mail{Host: "127.0.0.1", Port: silent.Addr().(*net.TCPAddr).Port, From: "lzh@example.org"}},
		{Webhook: &Webhook{URL: "http://" + silent.Addr().String()}},
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		began := time.Now()
		wantText(t, fmt.Sprint(channel.send(ctx, store{}, letter("crew@example.org"))), "did not answer")
		cancel()
		if took := time.Since(began); took >= sendPatience {
			t.Errorf("%s took %s", channel.Server(), took)
		}
	}
}
