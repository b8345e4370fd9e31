package notify

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"
)

// maxAnswer is how many bytes are read of an answer's head, and of its body.
const maxAnswer = 16 << 10

// Webhook is an address that takes messages as signed JSON.
type Webhook struct {
	URL           string `json:"url"`
	Secret        Secret `json:"secret" doc:"The key of the signature"`
	Authorization Secret `json:"authorization,omitempty" doc:"Sent as the header of that name"`
	CA            string `json:"ca,omitempty" doc:"Certificates in PEM form, trusted in place of the system's"`
}

func (w *Webhook) query() string {
	_, query, _ := strings.Cut(w.URL, "?")
	return query
}

func (w *Webhook) send(ctx context.Context, e *envelope) error {
	transport, err := guardedTransport(w.CA)
	if err != nil {
		return err
	}
	request, err := w.request(ctx, e)
	if err != nil {
		return err
	}
	response, err := transport.RoundTrip(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	switch response.StatusCode / 100 {
	case 2:
		return nil
	case 3:
		return fmt.Errorf("the answer is %s, and redirects are not followed", response.Status)
	default:
		answer, _ := io.ReadAll(io.LimitReader(response.Body, maxAnswer)) // what arrived is enough
		return errors.New(strings.TrimSuffix("the answer is "+response.Status+": "+string(answer), ": "))
	}
}

func (w *Webhook) request(ctx context.Context, e *envelope) (*http.Request, error) {
	body, err := json.Marshal(e)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, w.URL, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	timestamp := strconv.FormatInt(time.Now().Unix(), 10)
	signature := hmac.New(sha256.New, []byte(w.Secret))
	signature.Write([]byte(timestamp + "."))
	signature.Write(body)

	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "lzh")
	request.Header.Set("Idempotency-Key", e.Key)
	request.Header.Set("Lzh-Timestamp", timestamp)
	request.Header.Set("Lzh-Signature", "sha256="+hex.EncodeToString(signature.Sum(nil)))
	if w.Authorization != "" {
		request.Header.Set("Authorization", string(w.Authorization))
	}
	return request, nil
}
