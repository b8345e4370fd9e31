package document

import (
	"sync"

	"go.yaml.in/yaml/v3"
)

// Load is Read for a caller that has no further problems to report, as with a document that was checked before it
// was stored. The parsed tree, which is ten times the size of the value, then serves the next call.
func Load[T any](data []byte) (*T, error) {
	nodes := stocks.Get().(*nodeStock)
	defer stocks.Put(nodes)
	nodes.taken = 0
	value, report := patch(*new(T), data, nodes)
	return value, report.Err()
}

var stocks = sync.Pool{New: func() any { return &nodeStock{} }}

// nodeStock has the nodes of one tree at a time.
type nodeStock struct {
	nodes []*yaml.Node
	taken int
}

func (s *nodeStock) take() *yaml.Node {
	if s.taken == len(s.nodes) {
		s.nodes = append(s.nodes, &yaml.Node{})
	}
	node := s.nodes[s.taken]
	s.taken++
	*node = yaml.Node{Content: node.Content[:0]}
	return node
}
