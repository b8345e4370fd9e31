package web_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/lzh-scada/lzh/assets"
	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/program"
	"github.com/lzh-scada/lzh/internal/program/calendar"
)

// The steps after the first two are written in ways that an editor might be tempted to tidy.
const evening = `
running: true
cyclic: true
steps:
  - {at: "16:00", point: LI, value: EIN, text: Training, log: true}
  - {at: "21:00", point: LI, value: aus}
  - {days: [SUN, Sat], at: "6:05:30", point: LU, value: "1.0"}
  - {cron: "*/20 3 1 1 *", point: SW, field: "13", value: 21.50}
  - {days: [last, 12-24], except: [s3], at: "*:15", point: TV, field: mask, value: "0x00", bits: 3}
`

const untouched = `{at:21:00,point:LI,value:aus},{days:[SUN,Sat],at:6:05:30,point:LU,value:1.0},{cron:*/20 3 1 1 *,point:SW,field:13,value:21.50},` +
	`{days:[last,12-24],except:[s3],at:*:15,point:TV,field:mask,value:0x00,bits:3}`

func rowOf(point, row string) string { return "[data-week=" + point + "] [data-row=" + row + "] " }

// along returns where on the screen two hours of a row lie.
func (g gym) along(row string, from, to float64) (x1, x2, y float64) {
	g.Wait(row + ".track")
	box := browsertest.Eval[[3]float64](g.Browser, fmt.Sprintf(
		`(e => (e.scrollIntoView({block: "center"}), (b => [b.x, b.width, b.y + b.height / 2])(e.getBoundingClientRect())))(document.querySelector(%q))`, row+".track"))
	return box[0] + box[1]*from/24, box[0] + box[1]*to/24, box[2]
}

func (g gym) drag(row string, from, to float64) {
	x1, x2, y := g.along(row, from, to)
	browsertest.Run(g.Browser, chromedp.MouseEvent("mousePressed", x1, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
	browsertest.Run(g.Browser, chromedp.MouseEvent("mouseMoved", x2, y, chromedp.ButtonLeft))
	browsertest.Run(g.Browser, chromedp.MouseEvent("mouseReleased", x2, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
}

func (g gym) swipe(row string, from, to float64) {
	x1, x2, y := g.along(row, from, to)
	for _, event := range []input.DispatchTouchEventParams{
		{Type: "touchStart", TouchPoints: []*input.TouchPoint{{X: x1, Y: y}}},
		{Type: "touchMove", TouchPoints: []*input.TouchPoint{{X: (x1 + x2) / 2, Y: y}}},
		{Type: "touchMove", TouchPoints: []*input.TouchPoint{{X: x2, Y: y}}},
		{Type: "touchEnd", TouchPoints: []*input.TouchPoint{}},
	} {
		browsertest.Run(g.Browser, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
			_, err := chromedp.Call(ctx, input.DispatchTouchEvent, event)
			return err
		}))
	}
}

func TestABarPulledOverNowSwitchesThePointAndLeavesAllElse(t *testing.T) {
	g := startGym(t, "", "/programs")
	row := rowOf("LI", g.today())
	for _, way := range []struct {
		name string
		pull func()
	}{
		{"mouse", func() { g.drag(row, 16, 11) }},
		{"keyboard", func() {
			g.Until(fmt.Sprintf(`(e => (e.focus(), e === document.activeElement))(document.querySelector(%q))`, row+".day"))
			g.press("\t")
			g.press(strings.Repeat(kb.ArrowLeft, 5*4), chromedp.ModifierCtrl)
		}},
		{"touch", func() {
			browsertest.Run(g.Browser, chromedp.EmulateViewport(390, 800, chromedp.EmulateTouch))
			g.swipe(row, 16, 11)
		}},
	} {
		g.Do("PUT", "/sites/g/programs/P", evening).Want(200)
		g.Open("/sites/g/programs/P")
		g.waitForValue("LI", 0)
		way.pull()
		g.WaitText(row+".bar", "11:00–21:00")
		want(t, way.name+": the light before saving", *g.Point("g", "LI").Value, 0)
		g.save()
		g.waitForValue("LI", 1)
		want(t, way.name+": the steps", g.steps(), fmt.Sprintf(
			`[{except:[%[1]s],at:16:00,point:LI,value:EIN,text:Training,log:true},{days:[%[1]s],at:11:00,point:LI,value:EIN,text:Training,log:true},`, g.today())+untouched+"]")
	}

	g.Click("#views [value=steps]")
	for step := 3; step <= 6; step++ {
		g.Click(fmt.Sprintf("#steps tr:nth-child(%d) .edit", step))
		g.Click("#step-dialog .primary")
	}
	g.Click("#add-step")
	for _, field := range [][2]string{{"field", "alarm_high"}, {"time", "0 4 * * 1-5"}, {"value", "90,5"}, {"other-except", "s1 last"}} {
		g.Type("#step-dialog [name="+field[0]+"]", field[1])
	}
	g.Click("#step-dialog [data-days=days] label:has([value=term])")
	g.Click("#step-dialog .primary")
	g.save()
	_, tail, _ := strings.Cut(g.steps(), "log:true},{at:21")
	want(t, "the steps after their dialogs", "{at:21"+tail, untouched+",{days:[term],except:[s1,last],cron:0 4 * * 1-5,point:TV,field:alarm_high,value:90.5}]")
}

func TestBarsAreAddedMovedTypedAndRemoved(t *testing.T) {
	g := startGym(t, `programs: [{id: P, cyclic: true, steps: [{days: [workday], at: "06:00", point: LI, value: EIN}, {at: "22:00", point: LI, value: AUS}]}]`, "/programs/P")
	g.drag(rowOf("LI", "sat"), 9, 14)
	g.drag(rowOf("LI", "sat"), 11, 23.5) // it stops short of the daily step at 22:00
	g.WaitText(rowOf("LI", "sat")+".bar", "16:45–21:45")
	g.Click("#undo")
	g.drag(rowOf("LI", "workday"), 6, 7)
	g.Click(rowOf("LI", "fri") + ".bar")
	g.Click("#bar-dialog .remove")
	g.WaitGone(rowOf("LI", "fri") + ".bar")

	g.Type("#week-point", "soll")
	g.take("SW Sollwert")
	g.Click(rowOf("SW", "sun") + ".day")
	for name, text := range map[string]string{"from": "22.30", "to": "5:07:30", "value": "21,5", "then": "17"} {
		g.Type("#bar-dialog [name="+name+"]", text)
	}
	g.Click("#bar-dialog .primary")
	g.WaitText(rowOf("SW", "mon")+".bar", "00:00–05:07:30")
	g.Click(rowOf("LI", "sat") + ".bar")
	g.Type("#bar-dialog [name=to]", "23\r")
	g.WaitText("#bar-dialog .problem", "reach another step")
	g.Click("#bar-dialog .cancel")
	g.save()
	// Friday keeps the step that switches off, which other days share.
	want(t, "the steps", g.steps(), `[{days:[workday],except:[fri],at:07:00,point:LI,value:EIN},{at:22:00,point:LI,value:AUS},`+
		`{days:[sat],at:09:00,point:LI,value:EIN},{days:[sat],at:14:00,point:LI,value:AUS},`+
		`{days:[sun],at:22:30,point:SW,value:21.5},{days:[mon],at:05:07:30,point:SW,value:17}]`)

	t.Run("a step changed in one row keeps all its days", func(t *testing.T) { checkSplits(t, g.Browser) })
}

// checkSplits has the editor move random steps in each row, and the engine's calendar judge the result.
func checkSplits(t *testing.T, b *browsertest.Browser) {
	t.Helper()
	random, kinds := rand.New(rand.NewPCG(4, 4)), calendar.Kinds()
	some := func() (selectors []calendar.Selector) {
		for range random.IntN(4) {
			selectors = append(selectors, calendar.Selector(kinds[random.IntN(13)]))
		}
		return selectors
	}
	steps := make([]program.Step, 400)
	for i := range steps {
		steps[i] = program.Step{Days: some(), Except: some(), At: "06:00", Point: "LI", Value: "EIN"}
	}
	given, _ := json.Marshal(steps)
	var moves []struct {
		Row    calendar.Selector
		Before program.Step
		After  []program.Step
	}
	want(t, "reading the moves", json.Unmarshal([]byte(browsertest.Eval[string](b, fmt.Sprintf(`import(%q).then(week => JSON.stringify(%s.flatMap(before =>
		week.rowsOf([], new Set(week.EXTRA_ROWS)).flatMap(row => week.segmentsOf([before], row).filter(bar => bar.start?.movable).map(bar =>
			({row, before, after: week.changeBar([before], bar, {from: 7 * 3600}, false)}))))))`, assets.URL("js/programs/week.js"), given))), &moves), nil)
	want(t, "there are more moves than steps", len(moves) > len(steps), true)

	var days []calendar.Day
	for _, code := range append(kinds[:7:7], kinds[11:]...) {
		for _, season := range []calendar.Kind{calendar.Vacation, calendar.Term} {
			for _, made := range []calendar.Kind{code, calendar.Holiday, calendar.Workday} {
				days = append(days, (&calendar.Calendar{Marks: []calendar.Mark{{Kind: code}, {Kind: season}, {Kind: made}}}).Day(0))
			}
		}
	}
	times := func(day calendar.Day, steps ...program.Step) (all string) {
		for _, step := range steps {
			if (len(step.Days) == 0 || calendar.PicksAny(step.Days, day)) && !calendar.PicksAny(step.Except, day) {
				all += step.At
			}
		}
		return all
	}
	for _, move := range moves {
		for _, day := range days {
			wanted := times(day, move.Before)
			if wanted != "" && move.Row.Picks(day) {
				wanted = "07:00"
			}
			if got := times(day, move.After...); got != wanted {
				t.Fatalf("%+v runs at %q on %+v, not at %q", move, got, day, wanted)
			}
		}
	}
}
