package notify

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/ecdh"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"math/big"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/record"
)

var base64url = base64.RawURLEncoding

// pushService is a push service and the phones behind it, one for each path. It is written from RFC 8291
// and RFC 8292 with the standard library alone.
type pushService struct {
	*httptest.Server
	key    *ecdh.PrivateKey
	secret []byte

	mu       sync.Mutex
	sender   string         // the key that the phones have subscribed with
	status   map[string]int // by path; none: it takes the message
	requests int
	shown    map[string][]pushMessage
}

func startPushService(t *testing.T) *pushService {
	t.Helper()
	key, _ := ecdh.P256().GenerateKey(rand.Reader)
	s := &pushService{key: key, secret: []byte("sixteen bytes ok"), status: map[string]int{}, shown: map[string][]pushMessage{}}
	s.Server = httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.requests++
		if status := s.status[r.URL.Path]; status != 0 {
			w.Header().Set("Location", "/elsewhere")
			http.Error(w, r.URL.Path, status)
			return
		}
		body, _ := io.ReadAll(r.Body)
		message, err := s.decrypt(body)
		if err = errors.Join(err, s.verify(r.Header)); err != nil {
			t.Error(err)
		}
		s.shown[r.URL.Path] = append(s.shown[r.URL.Path], message)
		w.WriteHeader(http.StatusCreated)
	}))
	t.Cleanup(s.Close)
	return s
}

func (s *pushService) keys() PushKeys {
	return PushKeys{Auth: base64url.EncodeToString(s.secret), P256dh: base64url.EncodeToString(s.key.PublicKey().Bytes())}
}

func (s *pushService) verify(h http.Header) error {
	token, key, _ := strings.Cut(strings.TrimPrefix(h.Get("Authorization"), "vapid t="), ", k=")
	parts := strings.Split(token, ".")
	if key != s.sender || len(parts) != 3 || h.Get("Content-Encoding") != "aes128gcm" || h.Get("TTL") != "86400" {
		return fmt.Errorf("the headers are %v", h)
	}
	point, _ := base64url.DecodeString(key)
	claims, _ := base64url.DecodeString(parts[1])
	signature, _ := base64url.DecodeString(parts[2])
	public, err := ecdsa.ParseUncompressedPublicKey(elliptic.P256(), point)
	digest := sha256.Sum256([]byte(parts[0] + "." + parts[1]))
	if err != nil || !ecdsa.Verify(public, digest[:], new(big.Int).SetBytes(signature[:32]), new(big.Int).SetBytes(signature[32:])) {
		return errors.New("the signature is wrong")
	}
	if !bytes.Contains(claims, []byte(`"aud":"`+s.URL+`"`)) || !bytes.Contains(claims, []byte(`"sub":"mailto:it@example.org"`)) {
		return fmt.Errorf("the claims are %s", claims)
	}
	return nil
}

func (s *pushService) decrypt(body []byte) (m pushMessage, err error) {
	if len(body) > 4096 {
		return m, fmt.Errorf("a service need not take %d bytes", len(body))
	}
	salt, point, sealed := body[:16], body[21:86], body[86:]
	sender, err := ecdh.P256().NewPublicKey(point)
	if err != nil {
		return m, err
	}
	shared, _ := s.key.ECDH(sender)
	material, _ := hkdf.Key(sha256.New, shared, s.secret, "WebPush: info\x00"+string(s.key.PublicKey().Bytes())+string(point), 32)
	key, _ := hkdf.Key(sha256.New, material, salt, "Content-Encoding: aes128gcm\x00", 16)
	nonce, _ := hkdf.Key(sha256.New, material, salt, "Content-Encoding: nonce\x00", 12)
	block, _ := aes.NewCipher(key)
	gcm, _ := cipher.NewGCM(block)
	plain, err := gcm.Open(nil, nonce, sealed, nil)
	if err == nil {
		err = json.Unmarshal(bytes.TrimSuffix(bytes.TrimRight(plain, "\x00"), []byte{2}), &m)
	}
	return m, err
}

func (s *pushService) answer(path string, status int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.status[path] = status
}

func (s *pushService) config() string {
	return fmt.Sprintf(`{channels: [{id: app, push: {contact: it@example.org, services: [%q], ca: %q}}],
		receivers: [{id: anna, channel: app, address: Anna, language: en}], rules: [{id: all, delay: 0s, notify: [anna]}]}`,
		s.Listener.Addr(), pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: s.Certificate().Raw}))
}

func pushRig(t *testing.T, paths ...string) (*rig, *pushService) {
	t.Helper()
	t.Parallel()
	s := startPushService(t)
	r := newRig(t, s.config())
	_, err := r.store.pool.Exec(t.Context(), `INSERT INTO users (name, role, sites, password_hash) VALUES ('anna', 'operator', '{*}', '')`)
	r.must(err)
	state, err := r.PushState(t.Context(), "anna")
	r.must(err)
	s.sender = state.PublicKey
	for _, path := range paths {
		_, err = r.Subscribe(t.Context(), "anna", s.URL+path, s.keys())
		r.must(err)
	}
	return r, s
}

func TestEachDeviceGetsAnAlarmOnce(t *testing.T) {
	r, s := pushRig(t, "/phone", "/tablet", "/sold", "/phone")
	s.answer("/tablet", http.StatusServiceUnavailable)
	s.answer("/sold", http.StatusGone)
	r.report(high("TV", record.SeverityAlarm, record.Handling{Instruction: strings.Repeat("<", 2000)}))
	r.deliver(0)
	if e := r.entry(1); e.State != StatePending || !strings.Contains(e.Error, "503") || strings.Contains(e.Error, "/tablet") {
		t.Errorf("while one device's service fails: %+v", e)
	}
	s.answer("/tablet", 0)
	r.deliver(time.Minute)
	if e := r.entry(1); e.State != StateSent || len(s.shown["/phone"]) != 1 || len(s.shown["/tablet"]) != 1 {
		t.Fatalf("%+v, and the devices show %v", e, s.shown)
	}
	m := s.shown["/phone"][0]
	wantText(t, m.Title, "Schule", "TV")
	wantText(t, m.Body, "95.5 °C", "<<<…")
	if state, _ := r.PushState(t.Context(), "anna"); m.Path != "/alarms/1" || len(state.Subscriptions) != 2 {
		t.Errorf("the message opens %s, and what is left is %+v", m.Path, state)
	}
}

func TestAnEndpointCannotLeadElsewhere(t *testing.T) {
	r, s := pushRig(t)
	other := startPushService(t)
	failure := func() string {
		e, err := r.Test(t.Context(), "anna", "admin")
		r.must(err)
		return e.Error
	}
	refusal := func(endpoint string, keys PushKeys) string {
		_, err := r.Subscribe(t.Context(), "anna", endpoint, keys)
		return fmt.Sprint(err)
	}
	wantText(t, refusal(other.URL, s.keys()), "among its services")
	wantText(t, refusal(s.URL+"@"+other.Listener.Addr().String(), s.keys()), "without a login")
	wantText(t, refusal("http://"+s.Listener.Addr().String(), s.keys()), "https")
	wantText(t, refusal(s.URL+"/"+strings.Repeat("x", 2000), s.keys()), "2000")
	wantText(t, refusal(s.URL, PushKeys{Auth: "AA", P256dh: s.keys().P256dh}), "keys.auth")
	wantText(t, refusal(s.URL, PushKeys{Auth: s.keys().Auth, P256dh: "BAAA"}), "keys.p256dh")
	wantText(t, failure(), "anna has not turned on notifications")

	s.answer("/0", http.StatusTemporaryRedirect)
	wantText(t, refusal(s.URL+"/0", s.keys()), "<nil>")
	wantText(t, failure(), "307")
	for i := range 10 {
		if got := refusal(fmt.Sprint(s.URL, "/", i+1), s.keys()); strings.Contains(got, "10 devices") != (i == 9) {
			t.Errorf("device %d: %s", i+2, got)
		}
	}
	r.configure(other.config())
	wantText(t, failure(), "not among the channel's services")
	if s.requests != 1 || other.requests != 0 {
		t.Errorf("the services got %d and %d requests", s.requests, other.requests)
	}
}

func TestAServiceIsMatchedByItsWholeName(t *testing.T) {
	p := Push{Services: []string{"*.push.example", "one.example"}}
	for endpoint, want := range map[string]bool{
		"https://a.push.example/x": true, "https://ONE.example:443/x": true, "https://one.example:8443/x": false,
		"https://apush.example/": false, "https://a.push.example.other.example/": false, "https://a.one.example/": false,
		"https://other.example/.push.example": false, "https://other.example#.push.example": false,
	} {
		if p.allows(endpoint) != want {
			t.Errorf("%s: want %v", endpoint, want)
		}
	}
}
