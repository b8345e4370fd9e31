// Package bacnetsim simulates a BACnet/IP controller on loopback.
package bacnetsim

import (
	"context"
	"errors"
	"maps"
	"net/netip"
	"slices"
	"sync"

	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
)

// Config describes a controller. Only the objects are needed.
type Config struct {
	Instance uint32
	Name     string
	// Objects have their first values. Outputs and values take commands by priority.
	Objects []bacnet.Object
	// Written is told of each write, and of the present value that would follow. With an error it refuses it.
	Written func(write bacnet.Write, present float64) error

	// The limits of a small device.
	MaxAPDU     int
	Unsegmented bool
	Without     []bacnet.Service
}

// Controller is a running simulator. Values are as on the wire, so the states of a multi-state object count from 1.
type Controller struct {
	Address netip.AddrPort

	server  *bacnet.Server
	written func(bacnet.Write, float64) error
	stop    func()

	mu      sync.Mutex
	objects map[bacnet.ObjectID]*object
}

type object struct {
	bacnet.Object                    // with the controller's own value, which any command prevails over
	commands      map[uint32]float64 // by priority
}

func (o *object) present() bacnet.Object {
	present := o.Object
	if o.ID.Type.Role() != bacnet.Input {
		present.Further = map[bacnet.Property][]bacnet.Value{bacnet.RelinquishDefault: {o.ID.Type.Value(o.Value)}}
		maps.Copy(present.Further, o.Further)
	}
	if len(o.commands) > 0 {
		present.Value = o.commands[slices.Min(slices.Collect(maps.Keys(o.commands)))]
	}
	return present
}

// Start runs a controller at an address such as 127.0.0.1:0, until Close.
func Start(address string, config Config) (*Controller, error) {
	local, err := netip.ParseAddrPort(address)
	if err != nil || !local.Addr().IsLoopback() {
		return nil, errors.New("a simulator listens on loopback, such as 127.0.0.1:0")
	}
	endpoint, err := bacnet.Open(local)
	if err != nil {
		return nil, err
	}
	c := &Controller{Address: endpoint.Local(), written: config.Written, objects: map[bacnet.ObjectID]*object{}}
	c.server = &bacnet.Server{
		Instance: config.Instance, Name: config.Name, Model: "simulated controller", Write: c.write,
		MaxAPDU: config.MaxAPDU, Unsegmented: config.Unsegmented, Without: config.Without,
	}
	for _, o := range config.Objects {
		c.objects[o.ID] = &object{o, map[uint32]float64{}}
		c.server.Put(c.objects[o.ID].present())
	}
	ctx, cancel := context.WithCancel(context.Background())
	ready, done := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(done)
		_ = c.server.Serve(ctx, endpoint, func() { close(ready) }) // it fails only at a shared endpoint
		_ = endpoint.Close()
	}()
	<-ready
	c.stop = func() { cancel(); <-done }
	return c, nil
}

// Close stops the controller.
func (c *Controller) Close() { c.stop() }

// Connect returns the controller's address for a site document.
func (c *Controller) Connect() string { return "udp://" + c.Address.String() }

// Set gives an input its value, or any other object the value that the controller's own program wants.
func (c *Controller) Set(id bacnet.ObjectID, value float64) {
	c.Change(id, func(o *bacnet.Object) { o.Value = value })
}

// Change changes one of the objects, such as its flags.
func (c *Controller) Change(id bacnet.ObjectID, change func(*bacnet.Object)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change(&c.objects[id].Object)
	c.server.Put(c.objects[id].present())
}

// Value returns the present value of one of the objects.
func (c *Controller) Value(id bacnet.ObjectID) float64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.objects[id].present().Value
}

// Restart makes the controller forget its subscribers.
func (c *Controller) Restart() { c.server.Forget() }

// Subscriptions returns how many are in force.
func (c *Controller) Subscriptions() int { return c.server.Subscriptions() }

func (c *Controller) write(_ context.Context, write bacnet.Write, _ bacnet.Address) error {
	if write.Object.Type.Role() == bacnet.Input {
		return bacnet.ErrWriteDenied
	}
	priority := write.Priority
	if priority == 0 {
		priority = 16
	}
	apply := func(o *object) bacnet.Object {
		if o.commands[priority] = write.One().Number; write.One().Tag == bacnet.Null {
			delete(o.commands, priority)
		}
		return o.present()
	}
	if c.written != nil {
		c.mu.Lock()
		o := c.objects[write.Object]
		outcome := apply(&object{o.Object, maps.Clone(o.commands)})
		c.mu.Unlock()
		if err := c.written(write, outcome.Value); err != nil {
			return err
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.server.Put(apply(c.objects[write.Object]))
	return nil
}
