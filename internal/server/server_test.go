package server

import (
	"bufio"
	"bytes"
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"log/slog"
	"math/big"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/postgres"
	"github.com/lzh-scada/lzh/internal/postgres/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// issue writes a new certificate for 127.0.0.1 with its key, and returns a client that trusts it alone.
func issue(t *testing.T, file string, written time.Time) *http.Client {
	t.Helper()
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{{127, 0, 0, 1}}}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	must(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	must(t, err)
	text := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	must(t, errors.Join(os.WriteFile(file, text, 0o600), os.Chtimes(file, written, written)))
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(text)
	return &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true, ForceAttemptHTTP2: true}}
}

func serve(t *testing.T, config Config) *Server {
	t.Helper()
	s, err := Open(t.Context(), config)
	must(t, err)
	served := make(chan error)
	go func() { served <- s.Serve(t.Context()) }()
	t.Cleanup(func() { must(t, errors.Join(<-served, s.Close())) })
	return s
}

func configOf(t *testing.T) Config {
	t.Helper()
	return Config{DataDir: t.TempDir(), Listen: "127.0.0.1:0", DatabaseURL: pgtest.URL(t), Log: slog.New(slog.DiscardHandler)}
}

func TestTLSFollowsARenewedCertificateButNoBrokenOne(t *testing.T) {
	t.Parallel()
	config, file := configOf(t), filepath.Join(t.TempDir(), "lzh.pem")
	config.CertificateFile, config.KeyFile = file, file
	if _, err := Open(t.Context(), config); err == nil || !strings.Contains(err.Error(), "lzh.pem") {
		t.Errorf("without the file: %v", err)
	}
	first := issue(t, file, time.Unix(1000, 0))
	s := serve(t, config)
	reaches := func(client *http.Client) bool {
		response, err := client.Get(s.URL() + "/healthz")
		return err == nil && response.Body.Close() == nil && response.ProtoMajor == 2 && response.Header.Get("Strict-Transport-Security") != ""
	}
	before := reaches(first)
	second := issue(t, file, time.Unix(2000, 0))
	if !before || reaches(first) || !reaches(second) {
		t.Errorf("the first certificate before and after the renewal: %v, %v; the second: %v", before, reaches(first), reaches(second))
	}
	if must(t, os.WriteFile(file, []byte("-----BEGIN"), 0o600)); !reaches(second) {
		t.Error("half a file has ended TLS")
	}
}

func TestAClientThatSendsAllBeforeItReadsLearnsThatItWasTooMuch(t *testing.T) {
	t.Parallel()
	config := configOf(t)
	config.AdminToken = strings.Repeat("t", 24)
	conn, err := net.Dial("tcp", serve(t, config).listener.Addr().String())
	must(t, err)
	defer conn.Close()
	request, _ := http.NewRequest(http.MethodPost, "http://lzh/api/v1/tokens", bytes.NewReader(make([]byte, 32<<20)))
	request.Header.Set("Authorization", "Bearer "+config.AdminToken)
	must(t, request.Write(conn))
	response, err := http.ReadResponse(bufio.NewReader(conn), request)
	must(t, err)
	if must(t, response.Body.Close()); response.StatusCode != http.StatusRequestEntityTooLarge {
		t.Error(response.Status)
	}
}

func TestTheClaimOutlastsItsSession(t *testing.T) {
	t.Parallel()
	config := configOf(t)
	serve(t, config)
	db, err := pgx.Connect(t.Context(), config.DatabaseURL)
	must(t, err)
	defer db.Close(context.Background())
	const holder = `FROM pg_locks JOIN pg_stat_activity USING (pid) WHERE locktype = 'advisory' AND application_name = 'lzh claim' AND datname = current_database()`
	ended, err := db.Exec(t.Context(), `SELECT pg_terminate_backend(pid, 60000) `+holder)
	if err != nil || ended.RowsAffected() != 1 {
		t.Fatal(ended, err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	for held := false; !held; time.Sleep(20 * time.Millisecond) {
		must(t, db.QueryRow(ctx, `SELECT EXISTS (SELECT `+holder+`)`).Scan(&held))
	}
	if _, err := Open(t.Context(), config); !errors.Is(err, postgres.ErrClaimed) {
		t.Errorf("a second server: %v", err)
	}
}
