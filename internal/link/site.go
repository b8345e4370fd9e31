package link

import (
	"context"

	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/runner"
	"github.com/lzh-scada/lzh/internal/site"
)

// Site is a site wherever it runs: a runner.Site, which describes the methods, or a Replica.
type Site interface {
	Key() point.SiteKey
	Configure(config engine.Config, latest map[point.Key]point.Sample)
	Stop()

	Watch(c chan<- struct{}) (stop func())
	Document() *site.Document
	Point(address string) (engine.Point, bool)
	Changes(since uint64) runner.Changes
	Overridden() []engine.Point
	Upcoming(address string) (engine.Upcoming, bool)
	Devices() []engine.Device
	Gateways() []runner.GatewayState
	Programs() ([]engine.Program, []engine.Conflict)

	Command(ctx context.Context, request engine.Request) (record.Command, error)
	Refuse(request engine.Request, refusal record.Refusal, detail string) (record.Command, error)
	Release(ctx context.Context, request engine.Request) (bool, error)
	SwitchProgram(ctx context.Context, id string, start bool, actor string) (bool, error)
	Untune(address string)
	Feed(readings []engine.Reading)
	WriteFor(siteID string, w engine.Write) error

	Inspect(ctx context.Context, q runner.Inspect) (runner.Inspection, error)
	Try(ctx context.Context, trial runner.Trial) (runner.Findings, error)
}
