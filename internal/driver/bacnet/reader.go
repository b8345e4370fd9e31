package bacnet

import (
	"context"
	"errors"
	"fmt"

	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
)

const (
	smallAPDU = 206 // assumed of a device that does not tell
	// replyShare is the room in a reply for one number: half an object's name, a property's, and a double.
	replyShare = 16
)

// reader reads properties in the best way that a device allows. It lasts until the device is lost.
type reader struct {
	bacnet.Client
	witness    bacnet.Reference // something that the device answers to
	batch      int              // how many properties go into one request
	subscribes bool
	// The properties that the device has answered for, and those on which it has only ever been silent.
	answered, ignored map[bacnet.Property]bool
}

// heard reports whether the device has answered, if only to say no.
func heard(err error) bool {
	_, refused := errors.AsType[bacnet.Refusal](err)
	return err == nil || refused || errors.Is(err, bacnet.ErrMalformed)
}

// meet asks a device for each probe until it answers, and then for what it can do. One that does not answer for
// its device object gets nothing but ReadProperty.
func (l *link) meet(ctx context.Context, probes ...bacnet.Reference) (r *reader, err error) {
	if err := l.locate(ctx); err != nil {
		return nil, err
	}
	r = &reader{Client: l.Client, batch: 1, answered: map[bacnet.Property]bool{}, ignored: map[bacnet.Property]bool{}}
	for _, r.witness = range probes {
		if _, err = r.Read(ctx, r.witness); heard(err) {
			return r, r.learn(ctx, l.self)
		}
	}
	return nil, err
}

func (r *reader) learn(ctx context.Context, self bacnet.ObjectID) error {
	size, err := r.Read(ctx, self.Of(bacnet.MaxAPDUAccepted))
	if !heard(err) {
		return ctx.Err()
	}
	if errors.Is(err, bacnet.ErrUnknownObject) && self.Instance != bacnet.AnyInstance {
		// Another controller may have got this address. Its objects have the same numbers, and other meanings.
		other, _ := r.Read(ctx, bacnet.ObjectID{Type: bacnet.Device, Instance: bacnet.AnyInstance}.Of(bacnet.ObjectIdentifier))
		if id := other.One().Object; id.Type == bacnet.Device && id != self && id.Instance != bacnet.AnyInstance {
			return fmt.Errorf("at %s answers the device %d, not %d", r.Address, id.Instance, self.Instance)
		}
	}
	room := smallAPDU
	if v := size.One(); v.Tag == bacnet.Unsigned && v.Number >= 50 {
		room = int(min(v.Number, bacnet.MaxAPDU))
	}
	services, _ := r.Read(ctx, self.Of(bacnet.ServicesSupported)) // if it does not tell, they are tried
	offers := func(s bacnet.Service) bool { return services.One().Tag != bacnet.Bits || services.One().Bits>>s&1 != 0 }
	if r.subscribes = offers(bacnet.SubscribeCOV); offers(bacnet.ReadPropertyMultiple) {
		r.batch = (room - replyShare) / replyShare &^ 1 // even, so that a value and its flags come together
	}
	return ctx.Err()
}

// check returns an error unless the device is still there.
func (r *reader) check(ctx context.Context) error {
	if _, err := r.Read(ctx, r.witness); !heard(err) {
		return err
	}
	return nil
}

// read returns one result for each reference. Its error means that the device is gone.
func (r *reader) read(ctx context.Context, refs ...bacnet.Reference) (results []bacnet.Result, err error) {
	for len(results) < len(refs) {
		rest := refs[len(results):]
		some, err := r.readTogether(ctx, rest[:min(len(rest), r.batch)])
		if err != nil {
			return nil, err
		}
		results = append(results, some...)
	}
	return results, nil
}

// readTogether may return fewer results than it is asked for.
func (r *reader) readTogether(ctx context.Context, refs []bacnet.Reference) ([]bacnet.Result, error) {
	if len(refs) == 1 {
		result, err := r.readOne(ctx, refs[0])
		return []bacnet.Result{result}, err
	}
	results, err := r.ReadMultiple(ctx, refs)
	if !heard(err) {
		if err := r.check(ctx); err != nil {
			return nil, err
		}
		results, err = r.ReadMultiple(ctx, refs)
	}
	switch refusal, _ := errors.AsType[bacnet.Refusal](err); {
	case err == nil:
		return results, nil
	case refusal.Kind == bacnet.AbortReply:
		r.batch = max(len(refs)/2&^1, 1)
	case refusal.Kind != bacnet.ErrorReply || refusal.Class == bacnet.ClassServices:
		r.batch = 1
	default: // some devices refuse the whole for the sake of one object
		for _, ref := range refs {
			result, err := r.readOne(ctx, ref)
			if err != nil {
				return nil, err
			}
			results = append(results, result)
		}
	}
	return results, ctx.Err()
}

func (r *reader) readOne(ctx context.Context, ref bacnet.Reference) (bacnet.Result, error) {
	if r.ignored[ref.Property] {
		return bacnet.Result{Reference: ref, Err: bacnet.ErrUnknownProperty}, nil
	}
	result, err := r.Read(ctx, ref)
	if !heard(err) {
		if err := r.check(ctx); err != nil {
			return result, err
		}
		result, err = r.Read(ctx, ref)
	}
	if heard(err) {
		r.answered[ref.Property] = true
		return result, nil
	}
	if err := r.check(ctx); err != nil {
		return result, err
	}
	if !r.answered[ref.Property] && ref.Property != bacnet.PresentValue {
		r.ignored[ref.Property], result.Err = true, bacnet.ErrUnknownProperty
	}
	return result, nil
}
