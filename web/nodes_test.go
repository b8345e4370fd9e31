package web_test

import (
	"context"
	"net/url"
	"regexp"
	"testing"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/browsertest"
	"github.com/lzh-scada/lzh/internal/driver/drivertest"
	"github.com/lzh-scada/lzh/internal/drivers"
	"github.com/lzh-scada/lzh/internal/node"
	"github.com/lzh-scada/lzh/internal/server/servertest"
)

func TestAnEngineerEnrolsANodeAndGivesItAGateway(t *testing.T) {
	s := startSchool(t)
	s.AddUser("ines", auth.Engineer, "a")
	b := browsertest.Start(t, s.Base)
	b.Tolerate("status of 422")
	b.Login("ines", servertest.Password)
	b.Open("/sites/a/engineering/node")
	b.WaitText("#nodes", "runs in the centre")
	b.Click("#enrol")
	b.Click("dialog[open] .primary")
	b.WaitText("#enrolled code", "lzh node --data /var/lib/lzh-node --centre '"+s.Base+"' --site 'a'")
	b.Wait("#banner-cut-off")

	config := node.Config{DataDir: t.TempDir(), Site: "a", Version: "v9.9", Drivers: drivers.All(), Log: s.Config.Log}
	config.Token = regexp.MustCompile(`LZH_TOKEN=(\S+)`).FindStringSubmatch(browsertest.Eval[string](b, `document.querySelector("#enrolled code").textContent`))[1]
	config.Centre, _ = url.Parse(s.Base)
	n, err := node.Open(config)
	want(t, "opening the node", err, nil)
	stop := drivertest.Go(t, func(ctx context.Context) { n.Run(ctx); _ = n.Close() })
	b.WaitText("#nodes [data-state=connected]", "v9.9")
	b.WaitGone("#banner-cut-off")

	b.Type("[name=windows]", "22:00 - mon 06:00")
	b.Type("[name=buffer_limit]", "500")
	b.Click("#save")
	b.WaitText(".mistake", "same form")
	b.Type("[name=windows]", "00:00-12:00, 12:00 - 00:00")
	b.Click("#save")
	b.Wait("#saved:not(:empty)")
	s.Do("GET", "/sites/a", "").Want(200, `"windows":[{"from":"00:00","to":"12:00"},{"from":"12:00","to":"00:00"}],"buffer_limit":500`)

	b.Open("/sites/a/engineering/gateway")
	b.Type("[name=listen]", "tcp://127.0.0.1:0")
	b.Type("[name=points]", "TV = holding:0:float32\nTA = holding:1")
	b.Click("#save")
	b.WaitText(".problem", "overlaps")
	b.Type("[name=points]", "TV = holding:0:float32")
	b.Click("#save")
	b.WaitText("[data-gateway='1']", "Serves at tcp://127.0.0.1:")

	stop()
	b.Open("/nodes")
	b.WaitText("#nodes [data-state=cut_off]", "Schule")
}
