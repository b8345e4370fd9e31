package ui

import (
	"net/http"
	"net/url"

	"github.com/go-chi/chi/v5"
)

// MyAlarmsPath is the address of the alarms that are assigned to the user.
const MyAlarmsPath = "/alarms?show=mine"

// SitePath returns the address of a site's page.
func SitePath(site string) string { return "/sites/" + url.PathEscape(site) }

// PointPath returns the address of a point's page.
func PointPath(site, address string) string {
	return SitePath(site) + "/points/" + url.PathEscape(address)
}

// MeterPath returns the address of a counter's consumption.
func MeterPath(site, address string) string {
	return SitePath(site) + "/meters/" + url.PathEscape(address)
}

// Param returns a part of the request's path. chi leaves it escaped if the path was not escaped the
// way Go would have done it.
func Param(r *http.Request, name string) string {
	value := chi.URLParam(r, name)
	if plain, err := url.PathUnescape(value); err == nil && r.URL.RawPath != "" {
		return plain
	}
	return value
}
