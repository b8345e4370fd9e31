package peer

import (
	"math/rand/v2"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
)

// NoisyCable is a serial line that loses bytes and flips bits. Which bytes it hits depends only on the seed and on
// their places in each direction's stream. It starts clean.
type NoisyCable struct {
	A, B string // the paths of the two ports

	oneIn, apart              atomic.Int64
	carried, dropped, damaged atomic.Int64
}

// NewNoisyCable returns a cable that is plugged in.
func NewNoisyCable(tb testing.TB, seed uint64) *NoisyCable {
	tb.Helper()
	near, far := NewCable(tb), NewCable(tb)
	c := &NoisyCable{A: near.A, B: far.B}
	var pumps sync.WaitGroup
	tb.Cleanup(pumps.Wait)
	open := func(path string) *os.File {
		port, err := os.OpenFile(path, os.O_RDWR|syscall.O_NOCTTY, 0)
		if err != nil {
			tb.Fatal(err)
		}
		tb.Cleanup(func() { _ = port.Close() })
		return port
	}
	a, b := open(near.B), open(far.A)
	pumps.Go(func() { c.pump(a, b, rand.New(rand.NewPCG(seed, 1))) })
	pumps.Go(func() { c.pump(b, a, rand.New(rand.NewPCG(seed, 2))) })
	return c
}

// Disturb hits one byte in so many from now on: half of those are lost, and the others have one bit flipped. 0 makes
// the cable clean.
func (c *NoisyCable) Disturb(oneIn int) { c.oneIn.Store(int64(oneIn)) }

// Space leaves at least so many bytes between two hits, for a protocol whose check is sure to find only one error in
// a frame.
func (c *NoisyCable) Space(bytes int) { c.apart.Store(int64(bytes)) }

// Harm returns how many bytes were lost and damaged so far.
func (c *NoisyCable) Harm() (dropped, damaged int) {
	return int(c.dropped.Load()), int(c.damaged.Load())
}

// Carried returns how many bytes were sent into either end so far.
func (c *NoisyCable) Carried() int { return int(c.carried.Load()) }

func (c *NoisyCable) pump(from, to *os.File, random *rand.Rand) {
	for in, spared := make([]byte, 4096), int64(0); ; {
		n, err := from.Read(in)
		if err != nil {
			return
		}
		c.carried.Add(int64(n))
		out := in[:0]
		for _, b := range in[:n] {
			lot, harm := random.Int64(), random.UintN(16)
			switch oneIn := c.oneIn.Load(); {
			case oneIn == 0 || lot%oneIn != 0 || spared > 0:
				out, spared = append(out, b), spared-1
				continue
			case harm < 8:
				out = append(out, b^1<<harm)
				c.damaged.Add(1)
			default:
				c.dropped.Add(1)
			}
			spared = c.apart.Load()
		}
		if _, err := to.Write(out); err != nil {
			return
		}
	}
}
