package web_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/browsertest"
)

const meteredSchool = `
name: "<b>Schule"
points:
  - {address: WZ, kind: counter, text: Wärme, unit: kWh, meter: {medium: heat}}
  - {address: EZ, kind: counter, text: Strom, unit: kWh, meter: {medium: electricity}}
energy:
  station: 7
  normal_degree_days: 3000
  area: [{m2: 1000}]
  factors: [{medium: heat, per: kWh, price: 0.1, co2: 0.2}]
`

func TestEnergyFromTheWeatherFileToThePrintedReport(t *testing.T) {
	s := startSchool(t)
	s.PutSite("a", meteredSchool)
	// April 2022 alternates between 2 and 6 °C, so it has 480 Kd, twice those of a normal April. Its days take
	// 400 kWh less 50 for each degree, which makes 6,000 kWh. April 2021 took 5,000.
	file, table := "STATIONS_ID;MESS_DATUM;TMK\n", "time,WZ\n2021-04-01,0\n2021-05-01,5000\n2022-04-01,9000\n"
	for day, reading := 1, 9000; day <= 30; day++ {
		celsius := 2 + 4*(day%2)
		reading += 400 - 50*celsius
		file += fmt.Sprintf("7;202204%02d;%d\n", day, celsius)
		table += fmt.Sprintf("%s,%d\n", time.Date(2022, 4, day+1, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), reading)
	}
	s.Do("POST", "/sites/a/readings", table).Want(200)
	s.AddUser("anna", auth.Engineer, auth.AllSites)
	path := filepath.Join(t.TempDir(), "produkt.txt")
	if err := os.WriteFile(path, []byte(file), 0o600); err != nil {
		t.Fatal(err)
	}

	b := s.browse("/energy/weather")
	b.Resize(1280, 1000)
	b.Choose("[type=file]", path)
	b.Click("#weather-upload button")
	b.WaitText(".station tbody", "480.0")

	b.Open("/energy/ranking?period=2022-04")
	b.WaitText("tr[data-site=a]", "<b>Schule")
	b.Click("tr[data-site=a] a")
	for selector, text := range map[string]string{".consumption": "6,000 kWh", ".change": "+20.0 %", "dd.corrected": "3,000 kWh", ".per-m2": "6.00 kWh/m²", ".cost": "600.00 €"} {
		b.WaitText("[data-medium=heat] "+selector, text)
	}
	b.WaitText("[data-medium=electricity] .gap", "0 of 30 days")
	b.WaitText("#cost", "600.00 €*")
	want(t, "marks for missing days", browsertest.Eval[int](b, `document.querySelectorAll("[data-medium=electricity] .missing").length`), 30)

	b.Click(`.views a[href*="/temperature"]`)
	b.WaitText("#signature", "400 kWh a day at 0 °C, 50.0 kWh more")

	b.Open("/sites/a/energy/load?period=2022-04&medium=heat")
	b.WaitText("#peak", "12.5 kW")
	b.WaitText("#load .gap", "100 % of the quarter hours are interpolated")
	at := browsertest.Eval[[2]float64](b, `(({ x, y, width, height }) => [x + width * 1.5 / 30, y + height * 25.5 / 96])(document.querySelector("#carpet .u-over").getBoundingClientRect())`)
	browsertest.Run(b, chromedp.MouseEvent("mouseMoved", at[0], at[1]))
	b.WaitText("#carpet .readout", "2 Apr 2022 06:15: 12.5 kW")

	b.Click(`.views a[href*="/report"]`)
	b.WaitConnection("live")
	speakGerman(b)
	browsertest.Run(b, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"})
		return err
	}))
	b.WaitText(".summary", "6.000 kWh 5.000 kWh +20,0 % 3.000 kWh")
	if printed := browsertest.Eval[string](b, "document.body.innerText"); !strings.HasPrefix(printed, "Energiebericht April 2022") {
		t.Errorf("the paper begins with %.80q", printed)
	}
}

func TestADoubtfulReadingIsSavedOnlyOnASecondWish(t *testing.T) {
	s := startSchool(t)
	for i, value := range []float64{1000, 1100, 1200} {
		s.Feed("a", "EZ", time.Now().Add(time.Duration(i-3)*240*time.Hour).Format(time.RFC3339), value)
	}
	b := s.browse("/sites/a/energy/read")
	b.Resize(390, 844)
	enter := func(text string) {
		b.Type("[name=value]", text)
		b.Click(".entry button")
	}
	enter("1,300")
	b.WaitText(".problem", "thousands mark")
	enter("13000")
	b.WaitText(".doubts", "kWh a day, far above the usual 10 kWh")
	b.Click(".correct")
	want(t, "readings after the warning", len(s.History("a", "EZ")), 3)

	enter("1300.5")
	b.WaitText(".saved", "Saved: 1,300.5 kWh")
	b.WaitText(browsertest.Value("EZ"), "1,300.5 kWh")

	b.Click(".hand summary")
	browsertest.Eval[string](b, fmt.Sprintf(`document.querySelector("[name=time]").value = %q`, time.Now().AddDate(0, 0, -5).Format("2006-01-02T15:04")))
	enter("1150")
	b.WaitText(".doubts", "50 kWh lower than the last reading")
	b.Click(".anyway")
	b.WaitText(".saved", "Saved: 1,150 kWh")
	want(t, "the reading that was entered late", *s.History("a", "EZ")[3].Value, 1150)

	speakGerman(b)
	want(t, "tabs that overlap", browsertest.Eval[int](b, `[...document.querySelectorAll("nav a")].filter((a) => a.scrollWidth > a.clientWidth).length`), 0)
	want(t, "the page's width", browsertest.Eval[int](b, "document.documentElement.scrollWidth"), 390)
}
