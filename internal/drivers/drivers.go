// Package drivers lists the protocols that lzh is built with.
package drivers

import (
	"github.com/lzh-scada/lzh/internal/driver"
	modbusdriver "github.com/lzh-scada/lzh/internal/driver/modbus"
	modbusgateway "github.com/lzh-scada/lzh/internal/gateway/modbus"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
)

// All returns every protocol under the name that a site document gives it.
func All() driver.Catalog {
	return driver.Catalog{
		"modbus": {
			Title: "Modbus TCP and RTU", Evidence: driver.Peer, Describe: modbus.Describe,
			New: modbusdriver.New, Device: modbusdriver.Form, NewGateway: modbusgateway.New, Gateway: modbusgateway.Form,
		},
	}
}
