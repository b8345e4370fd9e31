package cluster

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/lzh-scada/lzh/internal/point"
)

const (
	// steadyBeats is how long a server must have run before sites are moved to it that run well where they are.
	steadyBeats = int64(20 * time.Second / beat)
	// maxMoves is how many sites a server hands over at a time.
	maxMoves = 20
)

// Server is a server of the cluster.
type Server struct {
	Name    string    `json:"name"`
	Version string    `json:"version"`
	Joined  time.Time `json:"joined"`
	Silent  bool      `json:"silent" doc:"It has not been heard for three seconds"`
	This    bool      `json:"this" doc:"It has given this answer"`
	Sites   []string  `json:"sites" doc:"That it runs"`
}

type serverRow struct {
	Number, Beat           int64
	Session, Name, Version string
	Joined                 time.Time
	still                  time.Duration // for which its beat has been seen to stand
}

type siteRow struct {
	key    point.SiteKey
	id     string
	server int64
	late   int64
}

// view is the cluster at one moment, with its servers from the oldest on and its sites by their keys.
type view struct {
	servers []serverRow
	sites   []siteRow
}

// readView needs one statement, or a site of a server that has just joined would look free.
func readView(ctx context.Context, conn *pgx.Conn) (v view, err error) {
	var keys []point.SiteKey
	var ids []string
	var servers, late []int64
	err = conn.QueryRow(ctx, `
		SELECT (SELECT json_agg(s ORDER BY number) FROM (SELECT number, beat, session, name, version, joined_at AS joined FROM cluster_servers) s),
			array_agg(key), array_agg(id), array_agg(server), array_agg(late)
		FROM (SELECT key, id, coalesce(server, 0) AS server, coalesce(late, 0) AS late
			FROM sites LEFT JOIN cluster_sites ON site = key WHERE removed_at IS NULL ORDER BY key) sites`,
	).Scan(&v.servers, &keys, &ids, &servers, &late)
	for i := range late {
		v.sites = append(v.sites, siteRow{keys[i], ids[i], servers[i], late[i]})
	}
	return v, err
}

// loads returns how many sites each server has, and the sites that none has.
func (v view) loads() (loads map[int64]int, free []siteRow) {
	loads = make(map[int64]int, len(v.servers))
	for _, s := range v.servers {
		loads[s.Number] = 0
	}
	for _, s := range v.sites {
		if _, there := loads[s.server]; there {
			loads[s.server]++
		} else {
			free = append(free, s)
		}
	}
	return loads, free
}

// due returns the free sites that fall to a server. Each goes to the one that has the fewest, so all servers come to the
// same answer.
func (v view) due(number int64) (sites []siteRow) {
	loads, free := v.loads()
	for _, site := range free {
		var least int64
		for _, s := range v.servers {
			if (s.still < silence || s.Number == number) && (least == 0 || loads[s.Number] < loads[least]) {
				least = s.Number
			}
		}
		if loads[least]++; least == number {
			sites = append(sites, site)
		}
	}
	return sites
}

// surplus returns the sites that a server should hand over to even out the shares. While anything is amiss, none moves.
func (v view) surplus(number int64, pinned func(point.SiteKey) bool) (keys []point.SiteKey) {
	loads, free := v.loads()
	for _, s := range v.servers {
		if s.Beat < steadyBeats || s.still >= silence || free != nil {
			return nil
		}
	}
	share := (len(v.sites) + len(v.servers) - 1) / len(v.servers)
	for _, s := range v.sites {
		if len(keys) < min(loads[number]-share, maxMoves) && s.server == number && !pinned(s.key) {
			keys = append(keys, s.key)
		}
	}
	return keys
}

func (v view) describe(number int64) []Server {
	servers := make([]Server, len(v.servers))
	for i, s := range v.servers {
		servers[i] = Server{Name: s.Name, Version: s.Version, Joined: s.Joined, Silent: s.still >= silence, This: s.Number == number, Sites: []string{}}
		for _, site := range v.sites {
			if site.server == s.Number {
				servers[i].Sites = append(servers[i].Sites, site.id)
			}
		}
	}
	return servers
}
