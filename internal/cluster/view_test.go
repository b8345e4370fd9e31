package cluster

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/lzh-scada/lzh/internal/point"
)

// takeFree has all servers take their due at the same moment.
func takeFree(t *rapid.T, v view) {
	taken := map[point.SiteKey]int64{}
	for _, s := range v.servers {
		for _, site := range v.due(s.Number) {
			if taken[site.key] != 0 {
				t.Fatalf("site %d falls to two servers", site.key)
			}
			taken[site.key] = s.Number
		}
	}
	for key, server := range taken {
		v.sites[key].server = server
	}
}

func TestSitesComeToRestInEvenShares(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var v view
		servers := rapid.IntRange(1, 5).Draw(t, "servers")
		for i := range servers {
			v.servers = append(v.servers, serverRow{Number: int64(i + 1), Beat: steadyBeats})
		}
		for i, server := range rapid.SliceOfN(rapid.Int64Range(0, 6), 0, 200).Draw(t, "owners") { // 0 and 6 are nobody
			v.sites = append(v.sites, siteRow{key: point.SiteKey(i), server: server})
		}
		before, _ := v.loads()
		share, moves := (len(v.sites)+servers-1)/servers, 0
		for range 4 * 200 / maxMoves {
			takeFree(t, v)
			for _, s := range v.servers {
				for _, key := range v.surplus(s.Number, func(point.SiteKey) bool { return false }) {
					v.sites[key].server = 0
					moves++
				}
			}
		}
		after, free := v.loads()
		for number, load := range after {
			if moves -= max(0, before[number]-share); load > share || free != nil {
				t.Fatalf("the shares are %v, with %d sites free", after, len(free))
			}
		}
		if moves != 0 {
			t.Fatalf("%d more sites have moved than were too many", moves)
		}
	})
}

func TestNoSiteGoesToAServerInDoubt(t *testing.T) {
	none, second := func(point.SiteKey) bool { return false }, func(key point.SiteKey) bool { return key != 2 }
	v := view{
		servers: []serverRow{{Number: 1, Beat: steadyBeats}, {Number: 2, Beat: steadyBeats - 1}},
		sites:   []siteRow{{key: 1, server: 1}, {key: 2, server: 1}},
	}
	if keys := v.surplus(1, none); keys != nil {
		t.Errorf("%v move to a server that is new", keys)
	}
	v.servers[1].Beat++
	if keys := v.surplus(1, second); !slices.Equal(keys, []point.SiteKey{2}) {
		t.Errorf("%v move, and all but the second are pinned", keys)
	}
	v.servers[1].still, v.sites[1].server = silence, 0
	if due := v.due(1); len(due) != 1 {
		t.Errorf("%v fall to the only server that is heard", due)
	}
}

func TestATermEndsByItsLastBeatAndNeverResumes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		began := time.Now()
		first := newTerm(began)
		time.Sleep(4 * time.Second)
		if first.renewed(began.Add(time.Second)) != first { // the answer took three seconds
			t.Fatal("a beat in time began a new term")
		}
		<-first.Done()
		if lasted := time.Since(began); lasted != 6*time.Second {
			t.Errorf("the term lasted %v", lasted)
		}
		if next := first.renewed(time.Now()); next.Err() != nil || first.Err() == nil {
			t.Errorf("after a new beat the new term has %v, and the old one %v", next.Err(), first.Err())
		}
	})
}
