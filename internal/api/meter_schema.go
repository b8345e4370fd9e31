package api

import "github.com/danielgtaylor/huma/v2"

type rolloverSchema struct{}

func (rolloverSchema) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{
		Description: "The reading at which a counter starts from 0 again, or its raw register's width: 16bit, 24bit, 31bit, 32bit, bcd2 to bcd9",
		OneOf:       []*huma.Schema{{Type: huma.TypeNumber}, {Type: huma.TypeString}},
	}
}
