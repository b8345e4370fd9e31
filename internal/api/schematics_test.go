package api_test

import (
	"strings"
	"testing"

	"github.com/lzh-scada/lzh/internal/schematic"
)

func TestSchematicsAreKeptInOrderAndAWrongOneChangesNothing(t *testing.T) {
	s := startSchool(t)
	const path = "/sites/a/schematics"
	s.Do("GET", path, "").Want(200, `"schematics":[]`)
	s.Do("PUT", path+"/a", "{name: Lüftung, order: 2, size: [200, 100]}").Want(200)
	s.Do("PUT", path+"/b", "{order: 1, size: [200, 100], values: [{point: TV, at: [60, 50]}]}").Want(200)
	s.Do("PUT", path+"/c", "size: [200, 100]").Want(200)
	s.Do("DELETE", path+"/c", "").Want(204)
	s.Do("DELETE", path+"/c", "").Want(404)
	s.Do("PUT", path+"/b", "size: [200, 100]\nvalues: [{point: TW, at: [60, 50]}]").Want(422, `"line":2`, `did you mean \"TV\"?`)
	s.Do("PUT", path+"/b%20c", "size: [200, 100]").Want(422, "cannot be an id")
	s.Do("PUT", path+"/b", strings.Repeat(" ", schematic.MaxBytes+1)).Want(413)

	s.Stop()
	s.Resume()
	s.Do("GET", path, "").Want(200, `[{"id":"b","name":"b"},{"id":"a","name":"Lüftung"}]`)
	exported := s.Do("GET", path+"/b", "").Want(200, `"values":[{"point":"TV","at":[60,50]}]`).Body
	s.Do("PUT", path+"/b", exported).Want(200, exported)
}
