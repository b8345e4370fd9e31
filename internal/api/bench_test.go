package api_test

import (
	"fmt"
	"io"
	"math"
	"net/http"
	"runtime"
	"runtime/metrics"
	"strings"
	"testing"
	"time"

	"github.com/lzh-scada/lzh/internal/server/servertest"
)

// minutes returns a CSV file with a temperature for each minute from 2005 on.
func minutes(address string, count int) string {
	var file strings.Builder
	file.WriteString("time," + address + "\n")
	for i := range count {
		at := time.Date(2005, 1, 1, 0, i, 0, 0, time.UTC)
		fmt.Fprintf(&file, "%s,%.1f\n", at.Format(time.RFC3339), 50+20*math.Sin(float64(i)/229)+float64(i*7919%11)/10)
	}
	return file.String()
}

// startWithPoints runs a site "a" whose measurements are P0, P1 and so on.
func startWithPoints(b *testing.B, count int) *servertest.Server {
	b.Helper()
	s, document := servertest.Start(b), "points:\n"
	for i := range count {
		document += fmt.Sprintf("- {address: P%d, kind: measurement}\n", i)
	}
	s.PutSite("a", document)
	return s
}

func BenchmarkImportAMillionReadings(b *testing.B) {
	s, file := startWithPoints(b, b.N), minutes("T", 1_000_000)
	b.ResetTimer()
	for i := range b.N {
		s.Do("POST", fmt.Sprintf("/sites/a/readings?match=T/P%d", i), file).Want(200, `"stored":1000000`)
	}
}

func BenchmarkChartAYearOfMinutes(b *testing.B) {
	s := startWithPoints(b, 1)
	s.Do("POST", "/sites/a/readings", minutes("P0", 525_600)).Want(200)
	for b.Loop() {
		s.Do("GET", "/sites/a/points/P0/history?from=2005-01-01&to=2006-01-01&step=6h", "").Want(200, `"count":360`)
	}
}

// The server runs in this process, so the heap is its own and the client's together.
func BenchmarkExportTenMillionRows(b *testing.B) {
	s, file := startWithPoints(b, 10), minutes("T", 1_000_000)
	for i := range 10 {
		s.Do("POST", fmt.Sprintf("/sites/a/readings?match=T/P%d", i), file).Want(200)
	}
	for _, format := range []string{"csv", "json", "xlsx"} {
		b.Run(format, func(b *testing.B) {
			runtime.GC()
			var watch heapWatch
			for b.Loop() {
				request, _ := http.NewRequestWithContext(b.Context(), http.MethodGet, s.Base+"/api/v1/history?format="+format, nil)
				request.Header.Set("Authorization", "Bearer "+s.Token)
				response, err := http.DefaultClient.Do(request)
				if err != nil {
					b.Fatal(err)
				}
				size, err := io.Copy(&watch, response.Body)
				if _ = response.Body.Close(); err != nil || response.StatusCode != http.StatusOK {
					b.Fatal(response.Status, err)
				}
				b.ReportMetric(float64(size)/1e6, "MB-sent")
			}
			b.ReportMetric(float64(watch.peak)/1e6, "MB-peak-heap")
		})
	}
}

// heapWatch discards what it is given, and notes the largest live heap meanwhile.
type heapWatch struct{ peak uint64 }

func (w *heapWatch) Write(p []byte) (int, error) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	w.peak = max(w.peak, live[0].Value.Uint64())
	return len(p), nil
}
