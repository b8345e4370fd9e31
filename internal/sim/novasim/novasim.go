// Package novasim simulates a novaNet router with EY3600 stations, in the framing that package novanet assumes.
package novasim

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/lzh-scada/lzh/internal/protocol/novanet"
	"github.com/lzh-scada/lzh/internal/transport"
)

// historySize is how many entries a block of history holds.
const historySize = 3584

// Router has the stations in which something was set. Their clocks keep UTC.
type Router struct {
	// OnWrite is told of each write but a subscription. Set it before Serve.
	OnWrite func(station uint16, cell novanet.Cell, value uint32)

	wake     chan struct{}
	mu       sync.Mutex
	stations map[uint16]*station
	outbox   []novanet.Telegram
}

type station struct {
	cells   map[novanet.Cell]uint32
	history [4][][3]uint32
}

// New returns a router without stations.
func New() *Router { return &Router{wake: make(chan struct{}, 1), stations: map[uint16]*station{}} }

// Set changes a cell. A value goes into history, and to the PC that has subscribed to it.
func (r *Router) Set(number uint16, cell novanet.Cell, value uint32) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.stations[number] == nil {
		r.stations[number] = &station{cells: map[novanet.Cell]uint32{}}
	}
	s := r.stations[number]
	if s.cells[cell] = value; cell.Word != novanet.Feedback && cell.Word != novanet.Measurement && cell.Word != novanet.Count {
		return
	}
	block := &s.history[novanet.HistoryBlock(cell)]
	*block = append((*block)[max(len(*block)-historySize+1, 0):], [3]uint32{cell.Code(), novanet.Stamp(time.Now().UTC()), value})
	if s.cells[novanet.Cell{MFA: cell.MFA, Word: novanet.Subscription}] != 0 {
		r.drop(number, cell, value)
	}
}

// Get returns a cell of a station that exists.
func (r *Router) Get(number uint16, cell novanet.Cell) uint32 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.stations[number].cells[cell]
}

// CleanUp does what a station does once a day: it forgets its subscriptions, and says so.
func (r *Router) CleanUp(number uint16) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for mfa := range 256 {
		delete(r.stations[number].cells, novanet.Cell{MFA: uint8(mfa), Word: novanet.Subscription})
	}
	r.drop(number, novanet.Cell{Word: novanet.Subscription}, 0)
}

func (r *Router) drop(number uint16, cell novanet.Cell, value uint32) {
	const allPCs, room = 32256, 256
	r.outbox = append(r.outbox[max(len(r.outbox)-room, 0):], novanet.Telegram{From: number, To: allPCs, Type: novanet.Drop, Data: []uint32{cell.Code(), value}})
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

func (r *Router) answer(t novanet.Telegram) {
	r.mu.Lock()
	defer r.mu.Unlock()
	s, answer := r.stations[t.To], novanet.Telegram{From: t.To, To: t.From, Type: t.Type &^ 0x40, Tag: t.Tag}
	switch {
	case s == nil:
		return
	case t.Type == novanet.Collect && len(t.Data) <= novanet.MaxCollect:
		for _, code := range t.Data {
			answer.Data = append(answer.Data, s.cells[novanet.CellOf(code)])
		}
	case t.Type == novanet.Drop && len(t.Data)%2 == 0:
		answer.Type = novanet.Acknowledgement
		for pair := range slices.Chunk(t.Data, 2) {
			r.write(t.To, novanet.CellOf(pair[0]), pair[1])
		}
	case t.Type&^3 == novanet.History && len(t.Data) == 2:
		entries := slices.DeleteFunc(slices.Clone(s.history[t.Type&3]), func(e [3]uint32) bool { return e[1] < t.Data[0] })
		entries = entries[min(t.Data[1], uint32(len(entries))):]
		for _, entry := range entries[:min(len(entries), novanet.MaxEntries)] {
			answer.Data = append(answer.Data, entry[:]...)
		}
	default:
		return
	}
	r.outbox = append(r.outbox, answer)
}

func (r *Router) write(number uint16, cell novanet.Cell, value uint32) {
	cells := r.stations[number].cells
	if cells[cell] = value; cell.Word == novanet.Command {
		cells[novanet.Cell{MFA: cell.MFA, Word: novanet.LastCommand}] = value
	}
	if cell.Word != novanet.Subscription && r.OnWrite != nil {
		r.OnWrite(number, cell, value)
	}
}

func (r *Router) takeOutbox() (waiting []novanet.Telegram) {
	r.mu.Lock()
	defer r.mu.Unlock()
	waiting, r.outbox = r.outbox, nil
	return waiting
}

// Serve runs the router on a TCP socket or a serial port until ctx ends.
func (r *Router) Serve(ctx context.Context, listen string, ready func(address string)) error {
	endpoint, err := transport.ParseEndpoint(listen, transport.Settings{Baud: 38400, DataBits: 8, Parity: transport.NoParity, StopBits: 1})
	if err != nil {
		return err
	}
	endpoint.Timing = transport.Timing{Character: 100 * time.Millisecond, Idle: 10 * time.Millisecond}
	return endpoint.Serve(ctx, ready, func(ctx context.Context, stream *transport.Stream) (err error) {
		for r.takeOutbox(); err == nil; {
			var ready bool
			if ready, err = stream.Await(ctx, time.Now().Add(time.Hour), r.wake); ready {
				err = r.receive(ctx, stream)
			}
			for _, t := range r.takeOutbox() {
				err = errors.Join(err, stream.Send(ctx, t.Encode()...))
			}
		}
		return err
	})
}

func (r *Router) receive(ctx context.Context, stream *transport.Stream) error {
	for frame := []byte(nil); ; {
		b, cut := stream.Next(ctx)
		frame = append(frame, b)
		if t, size, err := novanet.Decode(frame); cut != nil || err != nil {
			return stream.Resynchronise(ctx, errors.Join(cut, err), time.Now().Add(time.Second))
		} else if size > 0 {
			r.answer(t)
			return nil
		}
	}
}
