// Package drivers lists the drivers that lzh is built with.
package drivers

import (
	"github.com/lzh-scada/lzh/internal/driver"
	"github.com/lzh-scada/lzh/internal/driver/modbus"
)

// All returns every driver under the name that a site document gives it.
func All() driver.Catalog {
	return driver.Catalog{
		"modbus": modbus.New,
	}
}
