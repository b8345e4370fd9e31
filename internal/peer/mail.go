package peer

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	_ "embed" // for the server's script
	"encoding/json"
	"encoding/pem"
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"
)

//go:embed mail.py
var mailScript string

const (
	mailPackages = "python3-aiosmtpd"
	mailPatience = 45 * time.Second // only a failing test waits it out
)

// MailTLS is how a mail server protects its connections.
type MailTLS string

// The kinds of TLS. With the first two, the server takes no mail without it.
const (
	StartTLS    MailTLS = "starttls"
	ImplicitTLS MailTLS = "implicit"
	NoTLS       MailTLS = "none"
)

// MailServer is an aiosmtpd server on 127.0.0.1. It refuses the mailbox "unknown", and hangs up right
// after taking a mail for "hangup".
type MailServer struct {
	Port int
	CA   string // its certificate in PEM form

	tb    testing.TB
	inbox chan Mail
}

// Mail is a mail as Python's parser has decoded it.
type Mail struct {
	To      []string          // of the envelope
	Headers map[string]string // by their names in lower case
	Body    string
}

// StartMail returns a server that is ready. Unless user is empty, it demands that login.
func StartMail(tb testing.TB, tls MailTLS, user, password string) *MailServer {
	tb.Helper()
	certificate, key := selfSigned(tb)
	file := filepath.Join(tb.TempDir(), "server.pem")
	if err := os.WriteFile(file, append(key, certificate...), 0o600); err != nil {
		tb.Fatal(err)
	}
	cmd := exec.Command("/usr/bin/python3", "-c", mailScript, string(tls), file, user, password)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	if _, err := cmd.StdinPipe(); err != nil {
		tb.Fatal(err)
	}
	output := lines(tb, cmd.StdoutPipe)
	python := start(tb, cmd, mailPackages)
	output.Scan()
	port, err := strconv.Atoi(output.Text())
	if err != nil {
		python.kill()
		tb.Fatalf("aiosmtpd ended (it needs %s):\n%s", mailPackages, &stderr)
	}
	s := &MailServer{Port: port, CA: string(certificate), tb: tb, inbox: make(chan Mail, 1000)}
	go func() {
		for output.Scan() {
			var m Mail
			if json.Unmarshal(output.Bytes(), &m) == nil {
				s.inbox <- m
			}
		}
	}()
	return s
}

// Next waits for the next mail.
func (s *MailServer) Next() Mail {
	s.tb.Helper()
	select {
	case m := <-s.inbox:
		return m
	case <-time.After(mailPatience):
		s.tb.Fatal("waited in vain for a mail")
		return Mail{}
	}
}

// selfSigned returns a certificate for 127.0.0.1 and its key, in PEM form.
func selfSigned(tb testing.TB) (certificate, key []byte) {
	tb.Helper()
	public, private, _ := ed25519.GenerateKey(nil) // the system's randomness does not fail
	template := &x509.Certificate{
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
	}
	template.Subject.CommonName = "peer"
	certificate, signErr := x509.CreateCertificate(rand.Reader, template, template, public, private)
	key, keyErr := x509.MarshalPKCS8PrivateKey(private)
	if err := errors.Join(signErr, keyErr); err != nil {
		tb.Fatal(err)
	}
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})
}
