package ui

import (
	"maps"
	"net/url"
	"strconv"
)

// pageLength is how many rows a list shows, and so follows live, at once.
const pageLength = 100

// Paging is the place of a page in its list.
type Paging struct {
	Total       int // items
	page, pages int
	query       url.Values
}

// Paginate returns the items on the page that the query asks for, or on the nearest that there is.
func Paginate[T any](items []T, query url.Values) ([]T, Paging) {
	asked, _ := strconv.Atoi(query.Get("page"))
	pages := max(1, (len(items)+pageLength-1)/pageLength)
	page := min(max(asked, 1), pages)
	return items[(page-1)*pageLength : min(page*pageLength, len(items))], Paging{len(items), page, pages, query}
}

// link returns the address of a page so many further on, or "" if there is none.
func (p Paging) link(further int) string {
	page := p.page + further
	if page < 1 || page > p.pages {
		return ""
	}
	query := maps.Clone(p.query)
	query.Set("page", strconv.Itoa(page))
	return "?" + query.Encode()
}
