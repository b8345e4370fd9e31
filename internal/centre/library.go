package centre

import (
	"errors"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/program/calendar"
	"github.com/lzh-scada/lzh/internal/site"
)

// library returns what an author's programs may use. A site that the author may not see is left
// unchecked, so that no mistake tells of its points; checkReach refuses it.
func (c *Centre) library(who auth.Principal) site.Library {
	return site.Library{
		Calendar: func(string) ([]calendar.Mark, bool) { return nil, false },
		Site: func(id string) (*site.Document, error) {
			switch s := c.sites.withID(id); {
			case !who.Sees(id):
				return nil, nil
			case s == nil:
				return nil, errors.New("there is no site " + document.Quote(id))
			default:
				return s.document.Load(), nil
			}
		},
	}
}
