// Package transport opens and shares the lines that devices hang on.
package transport

// Lines hands out the lines of a process. The zero value is ready to use.
type Lines struct{}
