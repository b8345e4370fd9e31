package api

import (
	"encoding/json"
	"net/http"
	"path"
	"reflect"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/period"
	"github.com/lzh-scada/lzh/internal/point"
	"github.com/lzh-scada/lzh/internal/site"
)

// describe serves the OpenAPI document. It holds nothing of any site, and needs no login.
func (s *server) describe() http.HandlerFunc {
	description, err := json.Marshal(s.huma.OpenAPI())
	if err != nil {
		panic(err) // it is made of our own types only
	}
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(description)
	}
}

// newRegistry returns the schemas, told about the types that write their own JSON.
func newRegistry() huma.Registry {
	registry := huma.NewMapRegistry("#/components/schemas/", schemaName)
	registry.RegisterTypeAlias(reflect.TypeFor[point.Kind](), reflect.TypeFor[kindSchema]())
	registry.RegisterTypeAlias(reflect.TypeFor[site.Point](), reflect.TypeFor[site.WrittenPoint]())
	registry.RegisterTypeAlias(reflect.TypeFor[site.Unit](), reflect.TypeFor[unitSchema]())
	registry.RegisterTypeAlias(reflect.TypeFor[site.Rollover](), reflect.TypeFor[rolloverSchema]())
	registry.RegisterTypeAlias(reflect.TypeFor[site.States](), reflect.TypeFor[statesSchema]())
	registry.RegisterTypeAlias(reflect.TypeFor[document.Scalar](), reflect.TypeFor[scalarSchema]())
	registry.RegisterTypeAlias(reflect.TypeFor[period.Recurrence](), reflect.TypeFor[string]())
	return registry
}

// schemaName puts the package before the name, so that site.Point and centre.Point can both be there.
func schemaName(t reflect.Type, hint string) string {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t == reflect.TypeFor[site.WrittenPoint]() {
		t = reflect.TypeFor[site.Point]()
	}
	name, pkg := huma.DefaultSchemaNamer(t, hint), path.Base(t.PkgPath())
	pkg = strings.ToUpper(pkg[:1]) + pkg[1:]
	if pkg == "Api" || pkg == "Centre" || pkg == "V2" || pkg == "." {
		return name
	}
	return pkg + name
}

type (
	kindSchema   struct{}
	unitSchema   struct{}
	statesSchema struct{}
	scalarSchema struct{}
)

func (kindSchema) Schema(huma.Registry) *huma.Schema {
	schema := &huma.Schema{Type: huma.TypeString}
	for _, name := range point.KindNames() {
		schema.Enum = append(schema.Enum, name)
	}
	return schema
}

func (unitSchema) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Description: "A text, or an FND unit code", OneOf: []*huma.Schema{{Type: huma.TypeString}, {Type: huma.TypeInteger}}}
}

func (statesSchema) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{
		Description: "A list of texts, or an FND state code",
		OneOf:       []*huma.Schema{{Type: huma.TypeArray, Items: &huma.Schema{Type: huma.TypeString}}, {Type: huma.TypeInteger}},
	}
}

func (scalarSchema) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{OneOf: []*huma.Schema{{Type: huma.TypeString}, {Type: huma.TypeNumber}, {Type: huma.TypeBoolean}}}
}
