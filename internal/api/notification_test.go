package api_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/notify"
	"github.com/lzh-scada/lzh/internal/peer"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func outboxOf(s *servertest.Server, query string) []notify.Entry {
	return servertest.Get[struct{ Messages []notify.Entry }](s.Client, "/notification/outbox?"+query).Messages
}

func TestAnAlarmArrivesAsMail(t *testing.T) {
	t.Parallel()
	s, server := startSchool(t), peer.StartMail(t, peer.StartTLS, "lzh", "HIDDEN")
	s.Do("GET", "/notification", "").Want(200, "{}")
	saved := s.Do("PUT", "/notification", fmt.Sprintf(`
base_url: https://lzh.example.org
channels: [{id: mail, mail: {host: 127.0.0.1, port: %d, from: lzh@example.org, user: lzh, password: HIDDEN, ca: %q}}]
receivers: [{id: crew, channel: mail, address: crew@example.org}]
rotas: [{id: duty, timezone: Europe/Berlin, shifts: [{receivers: [crew]}]}]
rules: [{id: all, sites: [a], delay: 0s, notify: [duty]}]`, server.Port, server.CA)).Want(200).Body
	shown := s.Do("GET", "/notification", "").Want(200).Body
	if strings.Contains(saved+shown+s.DoRoot("GET", "/notification", "").Want(200).Body, "HIDDEN") {
		t.Errorf("the password comes back: %s", shown)
	}
	s.Do("PUT", "/notification", shown).Want(200)
	s.Do("PUT", "/notification", "rules:\n  - {id: all, notify: [crew]}").Want(422, `"line":2`, `there is no receiver or rota \"crew\"`)
	s.Do("PUT", "/notification", strings.Repeat(" ", notify.MaxConfigBytes+1)).Want(413)
	s.Do("POST", "/notification/test", `{"receiver": "nobody"}`).Want(422)
	s.Do("POST", "/notification/outbox/7/resend", "").Want(404)

	s.Feed("a", "TV", "2026-07-01T10:30:00Z", 99)
	m := server.Next()
	if m.To[0] != "crew@example.org" || m.Headers["subject"] != "[Störung] Schule: Vorlauf: 99 °C liegt über der Alarmgrenze von 90 °C" ||
		!strings.Contains(m.Body, "01.07.2026 12:30:00 CEST") || !strings.Contains(m.Body, "https://lzh.example.org/alarms/1") {
		t.Errorf("%+v", m)
	}
	servertest.Eventually(t, "the mail counts as sent", func() bool { return len(outboxOf(s, "undelivered=true")) == 0 })
	status := servertest.Get[centre.NotificationStatus](s.Client, "/notification/status")
	if status.Channels[0].DeliveredAt == nil || status.OnCall[0].Receivers[0] != "crew" {
		t.Errorf("%+v", status)
	}
}

// verifySignature is what the manual tells a receiver to do, in another language than ours.
const verifySignature = `
import hashlib, hmac, sys
secret, timestamp, signature = sys.argv[1:]
digest = hmac.new(secret.encode(), timestamp.encode() + b"." + sys.stdin.buffer.read(), hashlib.sha256).hexdigest()
sys.exit(signature != "sha256=" + digest)`

func TestASignedWebhookSurvivesARestartAndIsNotRepeated(t *testing.T) {
	t.Parallel()
	type request struct {
		header http.Header
		body   string
	}
	const secret = "sixteen-letters-or-more"
	var up atomic.Bool
	refused, accepted := make(chan request, 100), make(chan request, 100)
	gateway := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if up.Load() {
			accepted <- request{r.Header, string(body)}
			return
		}
		refused <- request{r.Header, string(body)}
		w.WriteHeader(http.StatusBadGateway)
	}))
	defer gateway.Close()
	s := startSchool(t)
	s.Do("PUT", "/notification", fmt.Sprintf(`
channels: [{id: sms, webhook: {url: %q, secret: %s}}]
receivers: [{id: crew, channel: sms, address: "+49 30 23125 000", language: en}]
rules: [{id: all, delay: 0s, notify: [crew]}]`, gateway.URL, secret)).Want(200)
	s.Feed("a", "TV", "2026-01-01", 85)
	servertest.Eventually(t, "an attempt is refused", func() bool { return len(refused) > 0 })
	s.Stop()
	up.Store(true)
	s.Resume()
	servertest.Eventually(t, "it is delivered", func() bool { return len(accepted) > 0 })

	first, got := <-refused, <-accepted
	if key := got.header.Get("Idempotency-Key"); key != first.header.Get("Idempotency-Key") || got.body != first.body ||
		!strings.Contains(got.body, `{"id":"`+key+`","receiver":"crew","address":"+49 30 23125 000","kind":"alarm"`) {
		t.Errorf("first %+v, then %+v", first, got)
	}
	timestamp := got.header.Get("Lzh-Timestamp")
	if seconds, _ := strconv.ParseInt(timestamp, 10, 64); time.Since(time.Unix(seconds, 0)).Abs() > 5*time.Minute {
		t.Errorf("the timestamp is %q", timestamp)
	}
	for body, genuine := range map[string]bool{got.body: true, got.body + " ": false} {
		python := exec.Command("/usr/bin/python3", "-c", verifySignature, secret, timestamp, got.header.Get("Lzh-Signature"))
		python.Stdin = strings.NewReader(body)
		if err := python.Run(); (err == nil) != genuine {
			t.Errorf("genuine: %v; verified: %v", genuine, err)
		}
	}

	s.Stop()
	s.Resume()
	s.Feed("a", "TV", "2026-01-02", 99)
	servertest.Eventually(t, "the worsening is delivered", func() bool { return len(accepted) > 0 })
	if next := <-accepted; !strings.Contains(next.body, `"kind":"worse"`) || len(outboxOf(s, "")) != 2 {
		t.Errorf("after another restart: %s", next.body)
	}
}
