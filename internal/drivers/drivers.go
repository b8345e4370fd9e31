// Package drivers lists the protocols that lzh is built with.
package drivers

import (
	"github.com/lzh-scada/lzh/internal/driver"
	bacnetdriver "github.com/lzh-scada/lzh/internal/driver/bacnet"
	bdk3driver "github.com/lzh-scada/lzh/internal/driver/bdk3"
	dnp3driver "github.com/lzh-scada/lzh/internal/driver/dnp3"
	fnddriver "github.com/lzh-scada/lzh/internal/driver/fnd"
	iec104driver "github.com/lzh-scada/lzh/internal/driver/iec104"
	knxdriver "github.com/lzh-scada/lzh/internal/driver/knx"
	mbusdriver "github.com/lzh-scada/lzh/internal/driver/mbus"
	modbusdriver "github.com/lzh-scada/lzh/internal/driver/modbus"
	mqttdriver "github.com/lzh-scada/lzh/internal/driver/mqtt"
	novanetdriver "github.com/lzh-scada/lzh/internal/driver/novanet"
	r3964driver "github.com/lzh-scada/lzh/internal/driver/r3964"
	rk512driver "github.com/lzh-scada/lzh/internal/driver/rk512"
	s7driver "github.com/lzh-scada/lzh/internal/driver/s7"
	bacnetgateway "github.com/lzh-scada/lzh/internal/gateway/bacnet"
	bdk3gateway "github.com/lzh-scada/lzh/internal/gateway/bdk3"
	fndgateway "github.com/lzh-scada/lzh/internal/gateway/fnd"
	iec104gateway "github.com/lzh-scada/lzh/internal/gateway/iec104"
	modbusgateway "github.com/lzh-scada/lzh/internal/gateway/modbus"
	mqttgateway "github.com/lzh-scada/lzh/internal/gateway/mqtt"
	rk512gateway "github.com/lzh-scada/lzh/internal/gateway/rk512"
	"github.com/lzh-scada/lzh/internal/protocol/bacnet"
	"github.com/lzh-scada/lzh/internal/protocol/bdk3"
	"github.com/lzh-scada/lzh/internal/protocol/dnp3"
	"github.com/lzh-scada/lzh/internal/protocol/fnd"
	"github.com/lzh-scada/lzh/internal/protocol/iec104"
	"github.com/lzh-scada/lzh/internal/protocol/knx"
	"github.com/lzh-scada/lzh/internal/protocol/mbus"
	"github.com/lzh-scada/lzh/internal/protocol/modbus"
	"github.com/lzh-scada/lzh/internal/protocol/mqtt"
	"github.com/lzh-scada/lzh/internal/protocol/novanet"
	"github.com/lzh-scada/lzh/internal/protocol/r3964"
	"github.com/lzh-scada/lzh/internal/protocol/rk512"
	"github.com/lzh-scada/lzh/internal/protocol/s7"
)

// All returns every protocol under the name that a site document gives it.
func All() driver.Catalog {
	return driver.Catalog{
		"3964r": {
			Title: "3964R (AEG Modicon)", Evidence: driver.PartlyAssumed, Describe: r3964.Describe,
			New: r3964driver.New, Device: r3964driver.Form,
		},
		"bacnet": {
			Title: "BACnet/IP", Evidence: driver.Peer, Describe: bacnet.Describe, Browses: true, Scans: true,
			New: bacnetdriver.New, Device: bacnetdriver.Form, NewGateway: bacnetgateway.New, Gateway: bacnetgateway.Form,
		},
		"bdk3": {
			Title: "BDK III", Evidence: driver.PartlyAssumed, Describe: bdk3.Describe,
			New: bdk3driver.New, Device: bdk3driver.Form, NewGateway: bdk3gateway.New, Gateway: bdk3gateway.Form,
		},
		"dnp3": {Title: "DNP3", Evidence: driver.Peer, Describe: dnp3.Describe, New: dnp3driver.New, Device: dnp3driver.Form, Browses: true},
		"iec104": {
			Title: "IEC 60870-5-104", Evidence: driver.Specification, Describe: iec104.Describe,
			New: iec104driver.New, Device: iec104driver.Form, NewGateway: iec104gateway.New, Gateway: iec104gateway.Form,
		},
		"fnd": {
			Title: "FND", Evidence: driver.PartlyAssumed, Describe: fnd.Describe, Browses: true,
			New: fnddriver.New, Device: fnddriver.Form, NewGateway: fndgateway.New, Gateway: fndgateway.Form,
		},
		"knx": {Title: "KNX", Evidence: driver.Peer, Describe: knx.Describe, New: knxdriver.New, Device: knxdriver.Form},
		"mbus": {
			Title: "M-Bus", Evidence: driver.Specification, Describe: mbus.Describe,
			New: mbusdriver.New, Device: mbusdriver.Form, Browses: true, Scans: true,
		},
		"mqtt": {
			Title: "MQTT", Evidence: driver.Peer, Describe: mqtt.Describe,
			New: mqttdriver.New, Device: mqttdriver.Form, NewGateway: mqttgateway.New, Gateway: mqttgateway.Form,
		},
		"novanet": {
			Title: "Sauter novaNet", Evidence: driver.PartlyAssumed, Describe: novanet.Describe, Browses: true,
			New: novanetdriver.New, Device: novanetdriver.Form,
		},
		"rk512": {
			Title: "RK512", Evidence: driver.Specification, Describe: rk512.Describe,
			New: rk512driver.New, Device: rk512driver.Form, NewGateway: rk512gateway.New, Gateway: rk512gateway.Form,
		},
		"s7": {Title: "Siemens S7", Evidence: driver.Peer, Describe: s7.Describe, New: s7driver.New, Device: s7driver.Form},
		"modbus": {
			Title: "Modbus TCP and RTU", Evidence: driver.Peer, Describe: modbus.Describe,
			New: modbusdriver.New, Device: modbusdriver.Form, NewGateway: modbusgateway.New, Gateway: modbusgateway.Form,
		},
	}
}
