package site

import (
	"fmt"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/record"
)

const maxPlants = 1000

func (c checker) checkPlants() {
	if len(c.doc.Plants) > maxPlants {
		c.report.Add("plants", fmt.Sprintf("a site has at most %d plants", maxPlants), "split the site")
		return
	}
	ids, causes := map[string]bool{}, map[record.Cause]bool{}
	for i, plant := range c.doc.Plants {
		path := document.Index("plants", i)
		c.checkID(path+".id", plant.ID)
		c.checkLength(path+".name", plant.Name, maxText)
		if ids[plant.ID] {
			c.report.Add(path+".id", "another plant has the id "+document.Quote(plant.ID), "give each plant its own")
		}
		ids[plant.ID] = true
		for j, check := range plant.Checks {
			path := document.Index(path+".checks", j)
			check.Check(c.report, path)
			for _, input := range check.Inputs() {
				c.pointAt(document.Field(path, input.Key), input.Address)
			}
			if causes[check.Cause()] {
				c.report.Add(path, "this point has this check already", "keep one of them")
			}
			causes[check.Cause()] = true
		}
	}
}
