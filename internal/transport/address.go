package transport

import (
	"fmt"
	"maps"
	"net"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Network is the kind of a line.
type Network string

// The kinds of line, named by their URL schemes.
const (
	TCP    Network = "tcp"
	Serial Network = "serial"
	UDP    Network = "udp" // for a Socket only
)

// Parity is the parity of a serial line.
type Parity string

// The parities of a serial line.
const (
	NoParity   Parity = "none"
	EvenParity Parity = "even"
	OddParity  Parity = "odd"
)

// Settings are the speed and character format of a serial line.
type Settings struct {
	Baud     int
	DataBits int
	Parity   Parity
	StopBits int
	// Keyed says that RTS is raised only to send, as a modem or an RS-485 converter may need it: from RTSLead
	// before a frame until RTSTrail after it.
	Keyed             bool
	RTSLead, RTSTrail time.Duration
}

// maxRTSTime is the longest lead or trail time.
const maxRTSTime = 2 * time.Second

// String returns the usual short form, such as "9600 8E1".
func (s Settings) String() string {
	short := fmt.Sprintf("%d %d%.1s%d", s.Baud, s.DataBits, strings.ToUpper(string(s.Parity)), s.StopBits)
	if s.Keyed {
		return fmt.Sprintf("%s and RTS from %s before to %s after a frame", short, s.RTSLead, s.RTSTrail)
	}
	return short
}

// Address says where a line is and how it is set.
type Address struct {
	Network  Network
	Name     string // host:port, or the path of a serial port
	Settings        // zero unless the network is Serial
}

func (a Address) String() string { return string(a.Network) + "://" + a.Name }

// WireTime returns how long n bytes take on a serial line. It is 0 on other lines.
func (a Address) WireTime(n int) time.Duration {
	if a.Network != Serial {
		return 0
	}
	bits := 1 + a.DataBits + a.StopBits
	if a.Parity != NoParity {
		bits++
	}
	return time.Duration(n*bits) * time.Second / time.Duration(a.Baud)
}

// AddressError is what is wrong with a connect URL.
type AddressError struct {
	Message string
	Fix     string // the likely remedy
}

func (e *AddressError) Error() string { return e.Message }

const (
	tcpForm    = "tcp://192.0.2.10:502"
	serialForm = "serial:///dev/ttyUSB0?baud=9600&parity=even"
	eitherForm = "write it like " + tcpForm + " or " + serialForm
)

// ParseAddress reads a connect URL. It does no I/O. Its error is an *AddressError.
func ParseAddress(connect string) (Address, error) {
	return ParseAddressWith(connect, Settings{Baud: 9600, DataBits: 8, Parity: NoParity, StopBits: 1})
}

// ParseAddressWith is ParseAddress for a protocol whose serial lines usually have other settings than 9600 8N1.
func ParseAddressWith(connect string, usual Settings) (Address, error) {
	connect = strings.TrimSpace(connect)
	if connect == "" {
		return Address{}, &AddressError{"the device has no address", eitherForm}
	}
	u, err := url.Parse(connect)
	if err != nil || !strings.Contains(connect, "://") || u.User != nil || u.Fragment != "" {
		return Address{}, &AddressError{quoteAddress(connect) + " is no address of a line", eitherForm}
	}
	switch Network(u.Scheme) {
	case TCP:
		return parseTCP(u)
	case Serial:
		return parseSerial(u, usual)
	default:
		return Address{}, &AddressError{fmt.Sprintf("there is no kind of line called %q", u.Scheme), eitherForm}
	}
}

// quoteAddress quotes a wrong address for a message, without what may be a password.
func quoteAddress(text string) string {
	if at := strings.LastIndexByte(text, '@'); at >= 0 {
		text = "…" + text[at:]
	}
	return strconv.Quote(text)
}

func parseTCP(u *url.URL) (Address, error) {
	const fix = "write it like " + tcpForm
	port, err := strconv.ParseUint(u.Port(), 10, 16)
	switch {
	case u.Hostname() == "":
		return Address{}, &AddressError{"the host is missing", fix}
	case u.Port() == "":
		return Address{}, &AddressError{"the port is missing", fix}
	case err != nil || port == 0:
		return Address{}, &AddressError{fmt.Sprintf("port %s is not from 1 to 65535", u.Port()), fix}
	case strings.Trim(u.Path, "/") != "" || u.RawQuery != "":
		return Address{}, &AddressError{"a TCP address ends with its port", fix}
	}
	host, zone, zoned := strings.Cut(u.Hostname(), "%")
	host = strings.ToLower(host)
	if zoned {
		host += "%" + zone // the name of an interface keeps its case
	}
	return Address{Network: TCP, Name: net.JoinHostPort(host, strconv.FormatUint(port, 10))}, nil
}

func parseSerial(u *url.URL, s Settings) (Address, error) {
	const fix = "write it like " + serialForm + ", with three slashes"
	if u.Host != "" || strings.Trim(u.Path, "/") == "" {
		return Address{}, &AddressError{"a serial port needs its whole path", fix}
	}
	query, err := url.ParseQuery(u.RawQuery)
	if err != nil {
		return Address{}, &AddressError{fmt.Sprintf("the settings %q cannot be read", u.RawQuery), fix}
	}
	for _, key := range slices.Sorted(maps.Keys(query)) {
		if len(query[key]) > 1 {
			return Address{}, &AddressError{key + " is given more than once", "keep one"}
		}
		if err := s.set(key, query.Get(key)); err != nil {
			return Address{}, err
		}
	}
	return Address{Network: Serial, Name: path.Clean(u.Path), Settings: s}, nil
}

func (s *Settings) set(key, text string) error {
	refuse := func(fix string) error { return &AddressError{fmt.Sprintf("%s cannot be %q", key, text), fix} }
	number := func(into *int, low, high int) (err error) {
		if *into, err = strconv.Atoi(text); err != nil || *into < low || *into > high {
			return refuse(fmt.Sprintf("write a whole number from %d to %d", low, high))
		}
		return nil
	}
	keying := func(into *time.Duration) (err error) {
		s.Keyed = true
		if *into, err = time.ParseDuration(text); err != nil || *into < 0 || *into > maxRTSTime {
			return refuse(fmt.Sprintf("write a time such as 20ms, up to %s", maxRTSTime))
		}
		return nil
	}
	switch key {
	case "rts_lead":
		return keying(&s.RTSLead)
	case "rts_trail":
		return keying(&s.RTSTrail)
	case "baud":
		return number(&s.Baud, 50, 4_000_000)
	case "data":
		return number(&s.DataBits, 5, 8)
	case "stop":
		return number(&s.StopBits, 1, 2)
	case "parity":
		s.Parity = Parity(strings.ToLower(text))
		if !slices.Contains([]Parity{NoParity, EvenParity, OddParity}, s.Parity) {
			return refuse("write none, even or odd")
		}
		return nil
	default:
		return &AddressError{fmt.Sprintf("a serial port has no setting %q", key), "use baud, data, parity, stop, rts_lead or rts_trail"}
	}
}
