package link

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/engine"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/runner"
)

const (
	// glance is the wait for an answer that a page can do without.
	glance = 2 * time.Second
	// patience is the wait for what the host does by itself.
	patience = 2 * maxAge
	// commandPatience is longer than any device may take.
	commandPatience = 4 * time.Minute
	// feedSlice is the most readings in one call.
	feedSlice = 20_000
)

// Command has the host carry out a command. Without a link it is refused, and never kept for later.
func (r *Replica) Command(ctx context.Context, request engine.Request) (record.Command, error) {
	p, ok := r.Point(request.Address)
	if !ok {
		return record.Command{}, runner.ErrNoPoint
	}
	command := p.Stage(point.At(time.Now()), request)
	reply, err := r.call(context.WithoutCancel(ctx), commandPatience, Call{Command: new(Request(request))})
	switch {
	case errors.Is(err, errNoReply):
		command.Result, command.Detail = record.ResultUnconfirmed, "the link to the site's "+string(r.far)+" ended before it answered"
	case err != nil:
		command = command.Refuse(record.RefusalAway, err.Error())
	case reply.Command != nil:
		command = *reply.Command
		command.ID = request.ID
	}
	r.record(command)
	return command, nil
}

// Refuse records a command that is refused before it is checked, and returns its record.
func (r *Replica) Refuse(request engine.Request, refusal record.Refusal, detail string) (record.Command, error) {
	p, ok := r.Point(request.Address)
	if !ok {
		return record.Command{}, runner.ErrNoPoint
	}
	command := p.Stage(point.At(time.Now()), request).Refuse(refusal, detail)
	r.record(command)
	return command, nil
}

// record writes a command down. Where the host does so too, both records have one id.
func (r *Replica) record(command record.Command) {
	_, _ = r.spool.Append(record.AppendCommand(nil, r.key, command)) // the spool logs and counts what it loses
}

// Release ends a point's override, and returns false if it has none.
func (r *Replica) Release(ctx context.Context, request engine.Request) (bool, error) {
	reply, err := r.call(ctx, patience, Call{Release: new(Request(request))})
	return err == nil && reply.Found, err
}

// SwitchProgram starts or stops a program, and returns false if there is none with that id.
func (r *Replica) SwitchProgram(ctx context.Context, id string, start bool, actor string) (bool, error) {
	reply, err := r.call(ctx, patience, Call{Switch: &Switch{id, start, actor}})
	return err == nil && reply.Found, err
}

// Untune takes away the parameters that programs have given a point, if the host can be reached.
func (r *Replica) Untune(address string) {
	_, _ = r.call(context.Background(), glance, Call{Untune: address}) // they also end with a change of the document's
}

// Upcoming returns what is scheduled next for a point, and false if nothing is known.
func (r *Replica) Upcoming(address string) (engine.Upcoming, bool) {
	if plan := r.Document().Plan(); len(plan.Programs) == 0 && len(r.Document().Calendar) == 0 {
		return engine.Upcoming{}, false
	}
	reply, err := r.call(context.Background(), glance, Call{Upcoming: address})
	if err != nil || reply.Upcoming == nil {
		return engine.Upcoming{}, false
	}
	return engine.Upcoming(*reply.Upcoming), true
}

// Feed passes on readings of internal points that are already in history. A host that cannot be reached gets the
// newest of them with its next Setup.
func (r *Replica) Feed(readings []engine.Reading) {
	engine.SortReadings(readings)
	samples := make([]point.Keyed, 0, len(readings))
	r.mu.Lock()
	r.version++
	for _, reading := range readings {
		i, known := r.byAddress[reading.Address]
		if !known {
			continue
		}
		p := &r.points[i]
		samples = append(samples, point.Keyed{Key: p.Key, Sample: reading.Sample})
		if !r.current && reading.Time >= p.Time && reading.Time <= point.At(time.Now().Add(engine.MaxSkew)) {
			p.Hear(reading.Sample)
			p.Status, r.versions[i] = p.Status|point.Stale, r.version
		}
	}
	r.mu.Unlock()
	r.watchers.Wake()
	for slice := range slices.Chunk(samples, feedSlice) {
		if _, err := r.call(context.Background(), patience, Call{Feed: batch.Append(nil, slice)}); err != nil {
			return
		}
	}
}

// WriteFor carries out the write of another site's script.
func (r *Replica) WriteFor(siteID string, w engine.Write) error {
	write := &Write{From: siteID, Program: w.Program, Address: w.Ref.Address, Field: w.Ref.Field, Value: record.Number(w.Value), Bits: w.Bits}
	_, err := r.call(context.Background(), patience, Call{Write: write})
	return err
}

// Inspect returns what has passed between the site and a device or a gateway's peers.
func (r *Replica) Inspect(ctx context.Context, q runner.Inspect) (runner.Inspection, error) {
	reply, err := r.call(ctx, patience, Call{Inspect: &q})
	if err != nil || reply.Inspection == nil {
		return runner.Inspection{}, err
	}
	return *reply.Inspection, nil
}

// Try carries out a trial from where the site runs.
func (r *Replica) Try(ctx context.Context, trial runner.Trial) (runner.Findings, error) {
	reply, err := r.call(ctx, runner.SearchLimit+patience, Call{Trial: &trial})
	if err != nil || reply.Findings == nil {
		return runner.Findings{}, err
	}
	return *reply.Findings, nil
}
