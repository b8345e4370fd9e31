package pointlist

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/site"
)

// JSON is a list as `lzh check --json` prints it. Programs that find points can send this.
type JSON struct {
	Points []site.Point `json:"points"`
}

func isJSON(in *Input) bool {
	var keys map[string]json.RawMessage
	err := json.Unmarshal(bytes.TrimPrefix(in.Files[0].Data, []byte("\uFEFF")), &keys)
	return err == nil && len(keys) == 1 && keys["points"] != nil
}

func readJSON(in *Input) (*List, error) {
	read, report := document.Read[JSON](in.Files[0].Data)
	if err := report.Err(); err != nil {
		return nil, err
	}
	list := &List{}
	for i := range read.Points {
		list.Entries = append(list.Entries, Entry{Where: fmt.Sprintf("entry %d", i+1), Point: read.Points[i]})
	}
	list.unusedCompanions(in)
	return list, nil
}
