package bacnet

import (
	"fmt"
	"slices"

	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
)

// firstChosen is added to a point's key to give the number of an object that the document does not name. A point
// keeps its key for good, so these numbers never shift.
const firstChosen = 100_000

// place is the object that a point appears as.
type place struct {
	bacnet.ObjectID
	chosen bool // by the gateway; the instance is not yet set
}

func (p place) id(key point.Key) bacnet.ObjectID {
	if p.chosen {
		p.Instance = firstChosen + uint32(key)
	}
	return p.ObjectID
}

func typeFor(p driver.Offered) bacnet.ObjectType {
	switch binary := len(p.States) == 2; {
	case p.Kind == point.Measurement:
		return bacnet.AnalogInput
	case p.Kind == point.Setpoint:
		return bacnet.AnalogValue
	case p.Kind == point.Counter:
		return bacnet.LargeAnalogValue // a float32 would lose a large reading's last digits
	case p.Kind == point.Signal && binary:
		return bacnet.BinaryInput
	case p.Kind == point.Signal:
		return bacnet.MultiStateInput
	case binary:
		return bacnet.BinaryValue
	default:
		return bacnet.MultiStateValue
	}
}

func placesOf(points []driver.Offered, mistakes *driver.Mistakes) []place {
	places, taken := make([]place, len(points)), map[bacnet.ObjectID]string{}
	chooses := slices.ContainsFunc(points, func(p driver.Offered) bool { return p.Place == "" })
	for i, p := range points {
		if p.Place == "" {
			places[i] = place{bacnet.ObjectID{Type: typeFor(p)}, true}
			continue
		}
		id, err := bacnet.ParseObjectID(p.Place)
		switch class := id.Type.Class(); {
		case err != nil:
			mistakes.Add(i, "", err.Error(), bacnet.ObjectFix)
			continue
		case taken[id] != "":
			mistakes.Add(i, "", fmt.Sprintf("%s is %s already", id, taken[id]), "give each point its own object")
		case chooses && id.Instance >= firstChosen:
			mistakes.Add(i, "", fmt.Sprintf("the numbers from %d on are for the points without an object", firstChosen), "choose a lower one, or give each point its object")
		case class == bacnet.Count, class == bacnet.Binary && len(p.States) != 2, class == bacnet.MultiState && !p.Kind.HasStates():
			mistakes.Add(i, "", fmt.Sprintf("%s cannot show this %s", id, p.Kind), fmt.Sprintf("write %s:%d", typeFor(p), id.Instance))
		}
		places[i], taken[id] = place{ObjectID: id}, p.Address
	}
	return places
}
