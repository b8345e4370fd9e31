// Package knx speaks KNXnet/IP tunnelling, and codes the values of group telegrams.
package knx

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Port is the usual UDP port of an interface.
const Port = 3671

// Group is a group address.
type Group uint16

// String returns the address in three levels.
func (g Group) String() string { return fmt.Sprintf("%d/%d/%d", g>>11, g>>8&7, g&0xFF) }

// levelBits has the widths of an address's parts, by their number.
var levelBits = map[int][]int{1: {16}, 2: {5, 11}, 3: {5, 3, 8}}

// ParseGroup reads an address in any of ETS's styles: 1/2/3, 1/515 or 2563.
func ParseGroup(text string) (Group, error) {
	parts := strings.SplitN(text, "/", 4)
	var address uint64
	for i, bits := range levelBits[len(parts)] {
		n, err := strconv.ParseUint(strings.TrimSpace(parts[i]), 10, bits)
		if err != nil {
			address = 0
			break
		}
		address = address<<bits | n
	}
	if address == 0 { // which is the broadcast address
		return 0, fmt.Errorf("%.40q is no group address from 0/0/1 to 31/7/255", text)
	}
	return Group(address), nil
}

// Source is a group address with the type of its values.
type Source struct {
	Group Group
	Type  Type
}

// SourceForms is the remedy for a source that cannot be read.
const SourceForms = "write a group address and its value type, such as 1/2/3:9.001"

func (s Source) String() string { return s.Group.String() + ":" + s.Type.String() }

// ParseSource reads a source such as 1/2/3:9.001.
func ParseSource(text string) (s Source, err error) {
	group, coding, typed := strings.Cut(text, ":")
	if s.Group, err = ParseGroup(group); err != nil {
		return Source{}, err
	}
	if !typed {
		return Source{}, errors.New("the value type is missing")
	}
	s.Type, err = ParseType(coding)
	return s, err
}
