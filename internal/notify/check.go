package notify

import (
	"fmt"
	"net/mail"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/holiday"
	"github.com/lzh-scada/lzh/internal/record"
	"github.com/lzh-scada/lzh/internal/site"
)

const (
	maxItems         = 1000 // channels, receivers, rotas or rules
	minSigningSecret = 16
	maxWait          = 7 * 24 * time.Hour
)

var (
	idPattern      = regexp.MustCompile(`^[\pL\pN][\pL\pN_.-]*$`)
	hostPattern    = regexp.MustCompile(`^[A-Za-z0-9_.-]{1,253}$`)
	servicePattern = regexp.MustCompile(`^[A-Za-z0-9_.-]{1,253}(:[0-9]{1,5})?$`)
)

// checker reports what makes no sense in a configuration.
type checker struct {
	config *Config
	report *document.Report
	sites  []string
}

func (c checker) check() {
	config := c.config
	if max(len(config.Channels), len(config.Receivers), len(config.Rotas), len(config.Rules)) > maxItems {
		c.report.Add("", fmt.Sprintf("there are more than %d channels, receivers, rotas or rules", maxItems), "merge some")
		return
	}
	if config.BaseURL != "" && (!isWebAddress(config.BaseURL) || strings.ContainsAny(config.BaseURL, "?#")) {
		c.report.Add("base_url", "this is not the address of a site on the web", "write it like https://lzh.example.org")
	}
	c.wait("quiet", config.Quiet)
	c.wait("digest.every", config.Digest.Every)
	if config.Digest.above() < 1 {
		c.report.Add("digest.above", "the number is too small", "write 1 or more")
	}
	targets := map[string]string{} // rules name receivers and rotas alike
	checkEach(c, "channels", config.Channels, map[string]string{}, c.channel)
	checkEach(c, "receivers", config.Receivers, targets, c.receiver)
	checkEach(c, "rotas", config.Rotas, targets, c.rota)
	checkEach(c, "rules", config.Rules, map[string]string{}, c.rule)
}

// checkEach checks a list's items and their ids. taken has the path of each id that is in use.
func checkEach[T identified](c checker, list string, items []T, taken map[string]string, check func(string, T)) {
	for i, item := range items {
		path, id := document.Index(list, i), item.id()
		switch {
		case !idPattern.MatchString(id) || !site.ValidID(id):
			c.report.Add(path+".id", document.Quote(id)+" is not an id", "use 1 to 64 letters, digits, dashes, points and underscores")
		case taken[id] != "":
			c.report.Add(path+".id", document.Quote(id)+" is already the id of "+taken[id], "rename one of them")
		default:
			taken[id] = path
		}
		check(path, item)
	}
}

func (c checker) channel(path string, channel Channel) {
	switch {
	case len(slices.DeleteFunc([]bool{channel.Mail != nil, channel.Webhook != nil, channel.Push != nil}, func(given bool) bool { return !given })) != 1:
		c.report.Add(path, "a channel has either mail or webhook or push", "give exactly one of them")
	case channel.Push != nil:
		c.push(path+".push", channel.Push)
	case channel.Mail != nil:
		c.mail(path+".mail", channel.Mail)
	default:
		c.webhook(path+".webhook", channel.Webhook)
	}
	checkChoices(c, path+".if_failing", "receiver", channel.IfFailing, idsOf(c.config.Receivers))
	for i, id := range channel.IfFailing {
		if r := c.config.receiver(id); r != nil && r.Channel == channel.ID {
			c.report.Add(document.Index(path+".if_failing", i), document.Quote(id)+" is reached by this very channel", "name a receiver on another")
		}
	}
}

func (c checker) mail(path string, m *Mail) {
	if _, err := netip.ParseAddr(m.Host); err != nil && !hostPattern.MatchString(m.Host) {
		c.report.Add(path+".host", "this is not a host", "write it like mail.example.org, and give the port as port")
	}
	if m.Port < 0 || m.Port > 65535 {
		c.report.Add(path+".port", fmt.Sprintf("%d is not a port", m.Port), "use 587 for starttls or 465 for implicit")
	}
	if m.TLS != "" {
		checkChoice(c, path+".tls", "kind of TLS", m.TLS, []string{tlsStart, tlsImplicit})
	}
	if (m.User == "") != (m.Password == "") {
		c.report.Add(path+".password", "a login needs both user and password", "give both, or neither")
	}
	c.mailAddress(path+".from", m.From)
	c.authority(path+".ca", m.CA)
}

func (c checker) webhook(path string, w *Webhook) {
	if !isWebAddress(w.URL) {
		c.report.Add(path+".url", "this is not an http or https address without a login", "write it like https://sms.example.org/send, and give a login as authorization")
	}
	if len(w.Secret) < minSigningSecret {
		c.report.Add(path+".secret", fmt.Sprintf("the secret needs at least %d characters", minSigningSecret), "make one with: openssl rand -hex 24")
	}
	c.authority(path+".ca", w.CA)
}

func (c checker) push(path string, p *Push) {
	if address, err := mail.ParseAddress(p.Contact); err != nil || address.Address != p.Contact {
		c.report.Add(path+".contact", document.Quote(p.Contact)+" is not a plain mail address", "write it like it@example.org")
	}
	for i, service := range p.Services {
		if !servicePattern.MatchString(strings.TrimPrefix(service, "*.")) {
			c.report.Add(document.Index(path+".services", i), document.Quote(service)+" is not a host", `write it like push.example.org or "*.example.org:8443"`)
		}
	}
	c.authority(path+".ca", p.CA)
}

func (c checker) authority(path, pem string) {
	if _, err := trusting(pem); err != nil {
		c.report.Add(path, err.Error(), `paste it from -----BEGIN CERTIFICATE----- on, indented below "ca: |"`)
	}
}

func (c checker) mailAddress(path, address string) {
	if _, err := mail.ParseAddress(address); err != nil {
		c.report.Add(path, document.Quote(address)+" is not one mail address", "write it like crew@example.org")
	}
}

func (c checker) receiver(path string, r Receiver) {
	checkChoice(c, path+".channel", "channel", r.Channel, idsOf(c.config.Channels))
	if channel := c.config.channel(r.Channel); channel != nil && channel.Mail != nil {
		c.mailAddress(path+".address", r.Address)
	}
	if channel := c.config.channel(r.Channel); channel != nil && channel.Push != nil && strings.TrimSpace(r.Address) == "" {
		c.report.Add(path+".address", "a receiver on a push channel is a user", "give the user's name")
	}
	if r.Language != "" {
		checkChoice(c, path+".language", "language", r.Language, []string{german.code, english.code})
	}
}

func (c checker) rota(path string, r Rota) {
	if _, err := r.loadZone(); err != nil {
		c.report.Add(path+".timezone", document.Quote(r.Timezone)+" is not a time zone", "write a name such as Europe/Berlin")
	}
	if r.Region != "" {
		checkChoice(c, path+".region", "region", r.Region, holiday.Regions())
	}
	if len(r.Shifts) == 0 {
		c.report.Add(path+".shifts", "the rota has no shifts", "add one")
	}
	receivers := idsOf(c.config.Receivers)
	checkChoices(c, path+".fallback", "receiver", r.Fallback, receivers)
	for i, shift := range r.Shifts {
		at := document.Index(path+".shifts", i)
		checkChoices(c, at+".days", "day", shift.Days, append([]string{workday, publicHoliday}, weekdays...))
		c.somebody(at+".receivers", "receiver", shift.Receivers, receivers)
		if r.Region == "" && (slices.Contains(shift.Days, workday) || slices.Contains(shift.Days, publicHoliday)) {
			c.report.Add(path+".region", "workday and holiday need a region", "add one such as DE-BY")
		}
	}
}

func (c checker) rule(path string, r Rule) {
	checkChoices(c, path+".sites", "site", r.Sites, c.sites)
	checkChoices(c, path+".classes", "class", r.Classes, record.Classes())
	if r.MinPriority != "" {
		checkChoice(c, path+".min_priority", "priority", r.MinPriority, record.Priorities())
	}
	c.wait(path+".delay", r.Delay)
	c.wait(path+".all_clear_after", r.AllClearAfter)
	targets := append(idsOf(c.config.Receivers), idsOf(c.config.Rotas)...)
	c.somebody(path+".notify", "receiver or rota", r.Notify, targets)
	for i, step := range r.Escalate {
		at := document.Index(path+".escalate", i)
		if step.After == 0 {
			c.report.Add(at+".after", "a step needs a time to wait", "write one such as 15m")
		}
		c.wait(at+".after", &step.After)
		c.somebody(at+".notify", "receiver or rota", step.Notify, targets)
	}
}

func (c checker) wait(path string, span *document.Duration) {
	if spanOr(span, 0) > maxWait {
		c.report.Add(path, span.String()+" is longer than a week", "shorten it")
	}
}

func (c checker) somebody(path, what string, names, choices []string) {
	if len(names) == 0 {
		c.report.Add(path, "nobody is named", "name a "+what)
	}
	checkChoices(c, path, what, names, choices)
}

func checkChoices[T ~string](c checker, path, what string, values, choices []T) {
	for i, value := range values {
		checkChoice(c, document.Index(path, i), what, value, choices)
	}
}

func checkChoice[T ~string](c checker, path, what string, value T, choices []T) {
	if c.report.Full() || slices.Contains(choices, value) {
		return
	}
	words := make([]string, len(choices))
	for i, choice := range choices {
		words[i] = string(choice)
	}
	fix := document.Suggest(string(value), words)
	if len(choices) == 0 {
		fix = "add it first"
	}
	c.report.Add(path, "there is no "+what+" "+document.Quote(string(value)), fix)
}

func isWebAddress(text string) bool {
	u, err := url.Parse(text)
	return err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Hostname() != "" && u.User == nil && !strings.Contains(text, " ")
}
