package server

import (
	"net/http"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/centre"
	"github.com/lzh-scada/lzh/internal/gate"
)

func metrics(c *centre.Centre, refuse gate.Refuser) http.HandlerFunc {
	registry := prometheus.NewRegistry()
	var figures atomic.Pointer[centre.Figures] // taken once for each request
	counter := func(name, help string, value func(centre.Figures) uint64) {
		registry.MustRegister(prometheus.NewCounterFunc(prometheus.CounterOpts{Name: name, Help: help},
			func() float64 { return float64(value(*figures.Load())) }))
	}
	gauge := func(name, help string, value func(centre.Figures) int64) {
		registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help},
			func() float64 { return float64(value(*figures.Load())) }))
	}
	counter("lzh_values_stored_total", "Values committed to history.", func(f centre.Figures) uint64 { return f.ValuesStored })
	counter("lzh_values_lost_total", "Values dropped for want of room on the disk.", func(f centre.Figures) uint64 { return f.ValuesLost })
	counter("lzh_spool_lost_records_total", "Records that the spool could not keep.", func(f centre.Figures) uint64 { return f.Spool.Lost })
	gauge("lzh_spool_backlog_bytes", "Spooled records that the database does not have yet.", func(f centre.Figures) int64 { return f.Spool.BacklogBytes })
	gauge("lzh_sites", "Running sites.", func(f centre.Figures) int64 { return int64(f.Sites) })
	gauge("lzh_points", "Points of all sites.", func(f centre.Figures) int64 { return int64(f.Points) })
	gauge("lzh_devices_away", "Devices that do not answer.", func(f centre.Figures) int64 { return int64(f.DevicesAway) })
	gauge("lzh_disk_free_bytes", "Free space on the disk with the data folder.", func(f centre.Figures) int64 { return f.Disk.Free })
	gauge("lzh_alarms_open", "Alarms that are active or not yet acknowledged.", func(f centre.Figures) int64 { return int64(f.OpenAlarms) })
	gauge("lzh_database_up", "1 while the database answers.", func(f centre.Figures) int64 {
		if f.DatabaseAway {
			return 0
		}
		return 1
	})
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))

	serve := promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true})
	return func(w http.ResponseWriter, r *http.Request) {
		if err := centre.Authorize(r.Context(), auth.Viewer, ""); err != nil {
			refuse(w, r, err)
			return
		}
		figures.Store(new(c.Figures()))
		serve.ServeHTTP(w, r)
	}
}
