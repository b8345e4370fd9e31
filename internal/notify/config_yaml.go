package notify

import (
	"encoding/json"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// YAML writes the configuration for a person to edit. It is empty if the configuration is.
func (c *Config) YAML() (string, error) {
	data, err := json.Marshal(c)
	if err != nil || string(data) == "{}" {
		return "", err
	}
	var root yaml.Node
	if err := yaml.Unmarshal(data, &root); err != nil {
		return "", err
	}
	restyle(&root)
	var text strings.Builder
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	err = encoder.Encode(&root)
	return text.String(), err
}

// restyle drops JSON's quotes and braces, and leaves a list of words on one line.
func restyle(node *yaml.Node) {
	nested := slices.ContainsFunc(node.Content, func(n *yaml.Node) bool { return n.Kind != yaml.ScalarNode })
	if node.Kind != yaml.SequenceNode || nested {
		node.Style = 0
	}
	for _, child := range node.Content {
		restyle(child)
	}
}
