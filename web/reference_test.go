package web_test

import (
	"testing"

	"github.com/lzh-scada/lzh/internal/auth"
)

func TestTheReferenceExplainsARouteDownToItsFields(t *testing.T) {
	s := startSchool(t)
	s.AddUser("anna", auth.Viewer, "a")
	b := s.browse("/reference?q=post+commands")
	const route = "#routes > details:not([hidden])"
	b.WaitText(route, "/api/v1/sites/{site}/points/{address}/commands")
	b.Click(route + " > summary")
	b.WaitText(route, "once the device has accepted it")
	b.Click(route + " li summary")
	b.WaitText(route+" li li", "value")
}
