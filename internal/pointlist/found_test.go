package pointlist_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/pointlist"
	"github.com/lzh-scada/lzh/internal/site"
)

func TestADevicesPointsGetFreeAddressesAndKeepTheirOwn(t *testing.T) {
	existing := []site.Point{
		{Address: "Zuluft", Kind: point.Measurement, Device: "other", Source: "a"},
		{Address: "L01ABL01TV", Kind: point.Measurement, Device: "ddc", Source: "b", Unit: site.Unit{Symbol: "K"}},
	}
	found := []driver.Found{
		{Source: "a", Name: "Zuluft"}, {Source: "b", Name: "Abluft"}, {Source: "c", Name: "Zuluft"}, {Source: "d", Name: " Raum 1/2?\x00"}, {Source: "e"},
		{Source: "f", Name: strings.Repeat("ä", 300) + "Z"}, {Source: "g", Name: "Art", Kind: point.Signal, States: []string{"Aus", "", "AUS "}},
		{Source: "a", Name: "Zuluft"}, {Source: "h", Skipped: "it is a schedule"},
	}
	for i := range found[:6] {
		found[i].Kind = point.Measurement
	}
	list := pointlist.OfDevice("ddc", found, existing)
	want := []string{
		"ddc.Zuluft measurement ddc a", "L01ABL01TV measurement ddc b K", "ddc.Zuluft-2 measurement ddc c", "Raum_1_2_ measurement ddc d",
		"ddc.e measurement ddc e", strings.Repeat("ä", 63) + "Z measurement ddc f", "Art signal ddc g Aus|#2|AUS #3",
	}
	if got := briefly(list.Points()); !slices.Equal(got, want) || len(list.Skipped) != 2 || site.CheckPoints(list.Points()) != nil {
		t.Errorf("%q, skipped %v, %v", got, list.Skipped, site.CheckPoints(list.Points()))
	}
}
