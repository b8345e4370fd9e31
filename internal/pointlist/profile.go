package pointlist

import (
	"fmt"
	"io/fs"
	"path"
	"strings"
	"sync"

	"github.com/lzh-scada/lzh/assets"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/site"
)

// Profile is the point list of a common device. Its addresses lack their prefix.
type Profile struct {
	ID     string       `json:"id"` // the name of its file
	Title  string       `json:"title"`
	Driver string       `json:"driver"`
	Points []site.Point `json:"points"`
}

// Profiles returns all device profiles, by id. They must not be changed.
func Profiles() []Profile { return profiles() }

var profiles = sync.OnceValue(func() (all []Profile) {
	names, _ := fs.Glob(assets.Profiles, "profiles/*.yaml") // embedded files cannot fail
	for _, name := range names {
		data, _ := assets.Profiles.ReadFile(name)
		profile, report := document.Read[Profile](data)
		if err := report.Err(); err != nil {
			panic(fmt.Sprintf("%s: %v", name, err))
		}
		profile.ID = strings.TrimSuffix(path.Base(name), ".yaml")
		all = append(all, *profile)
	}
	return all
})

func readProfile(in *Input) (*List, error) {
	var ids []string
	for _, profile := range Profiles() {
		if ids = append(ids, profile.ID); profile.ID != in.Profile {
			continue
		}
		list := &List{madeUp: true}
		if !list.checkDevice(in, profile.Driver) {
			return list, nil
		}
		for _, p := range profile.Points {
			where := p.Address
			p.Address = in.address(p.Address)
			list.Entries = append(list.Entries, Entry{where, p, []string{"source"}})
		}
		return list, nil
	}
	return nil, fmt.Errorf("there is no profile %s; %s", document.Quote(in.Profile), document.Suggest(in.Profile, ids))
}

// checkDevice refuses a list for one driver, once instead of at each point, unless it is meant for such a device.
func (l *List) checkDevice(in *Input, driver string) bool {
	if in.Devices == nil {
		return true
	}
	for _, device := range in.Devices {
		if device.ID == in.Device && device.Driver == driver {
			return true
		}
	}
	l.Refuse("device", "these points are for a device with the driver "+driver, "choose one, or add it first")
	return false
}
