package notify

import (
	"errors"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/lzh-scada/lzh/internal/document"
)

// mask stands for a secret that is stored.
const mask = "********"

// Secret is a text that does not print. Only JSON has it in full; see Config.Masked.
type Secret string

func (Secret) String() string { return mask }

// UnmarshalDocument implements document.Unmarshaler. Unlike a string's, its error does not quote it.
func (s *Secret) UnmarshalDocument(v document.Value) error {
	text, err := v.Text()
	if err != nil || strings.ContainsAny(text, "\r\n") {
		return document.Problem{Message: "this is not one line of text", Fix: "put it in single quotes"}
	}
	*s = Secret(text)
	return nil
}

func (s Secret) masked() Secret {
	if s == "" {
		return ""
	}
	return mask
}

// Masked returns the configuration with a mask for each secret. The query of a webhook's URL counts as
// one, since gateways take their keys there.
func (c *Config) Masked() *Config {
	masked := *c
	masked.Channels = slices.Clone(c.Channels)
	for i := range masked.Channels {
		channel := &masked.Channels[i]
		if channel.Mail != nil {
			channel.Mail = new(*channel.Mail)
			channel.Mail.Password = channel.Mail.Password.masked()
		}
		if channel.Webhook != nil {
			w := *channel.Webhook
			w.Secret, w.Authorization = w.Secret.masked(), w.Authorization.masked()
			if address, query, _ := strings.Cut(w.URL, "?"); query != "" {
				w.URL = address + "?" + mask
			}
			channel.Webhook = &w
		}
	}
	return &masked
}

// unmask replaces each mask by the secret that the channel had before. A secret does not follow its
// channel to another server, or pointing the channel at one's own would reveal it.
func (c *Config) unmask(before *Config, report *document.Report) {
	keep := func(path string, secret *Secret, stored Secret) {
		if *secret != mask {
			return
		}
		if stored == "" {
			report.Add(path, "nothing is stored for this channel and server", "write it out in place of the stars")
			return
		}
		*secret = stored
	}
	for i, channel := range c.Channels {
		path, oldMail, oldHook := document.Index("channels", i), &Mail{}, &Webhook{}
		if old := before.channel(channel.ID); old != nil && old.Server() == channel.Server() {
			if old.Mail != nil {
				oldMail = old.Mail
			} else if old.Webhook != nil {
				oldHook = old.Webhook
			}
		}
		if m := channel.Mail; m != nil {
			keep(path+".mail.password", &m.Password, oldMail.Password)
		}
		if w := channel.Webhook; w != nil {
			keep(path+".webhook.secret", &w.Secret, oldHook.Secret)
			keep(path+".webhook.authorization", &w.Authorization, oldHook.Authorization)
			if address, masked := strings.CutSuffix(w.URL, "?"+mask); masked {
				query := Secret(mask)
				keep(path+".webhook.url", &query, Secret(oldHook.query()))
				w.URL = address + "?" + string(query)
			}
		}
	}
}

// Server names whom a channel talks to, without any secret.
func (c *Channel) Server() string {
	if c.Mail != nil {
		return c.Mail.Host
	}
	if c.Push != nil {
		return "Web Push"
	}
	if c.Webhook != nil {
		if u, err := url.Parse(c.Webhook.URL); err == nil {
			return u.Scheme + "://" + u.Host
		}
	}
	return ""
}

// conceal masks the channel's secrets in a text, such as another server's answer.
func (c *Channel) conceal(text string) string {
	var secrets []string
	if c.Mail != nil {
		secrets = append(secrets, string(c.Mail.Password))
	}
	if w := c.Webhook; w != nil {
		_, credentials, _ := strings.Cut(string(w.Authorization), " ")
		secrets = append(secrets, string(w.Secret), string(w.Authorization), credentials, w.query())
		for pair := range strings.SplitSeq(w.query(), "&") {
			if _, value, _ := strings.Cut(pair, "="); len(value) >= minRevealing {
				plain, _ := url.QueryUnescape(value)
				secrets = append(secrets, value, plain)
			}
		}
	}
	for _, secret := range secrets {
		if secret != "" {
			text = strings.ReplaceAll(text, secret, mask)
		}
	}
	return text
}

// minRevealing is the length from which a piece of a secret is masked too.
const minRevealing = 4

var unquotedSecret = regexp.MustCompile(`(?i)(?:password|secret|authorization)[ \t]*[:=][ \t]*([^\s"']\S*)`)

// concealTyped masks secrets in a document's mistakes. YAML takes an unquoted one that has a comma or a
// star for a key or an alias, and the mistake would then quote it.
func concealTyped(err error, data []byte) error {
	wrong, ok := errors.AsType[*document.Error](err)
	if !ok {
		return err
	}
	var pairs []string
	for _, match := range unquotedSecret.FindAllSubmatch(data, maxItems) {
		for piece := range strings.FieldsFuncSeq(string(match[1]), func(r rune) bool { return strings.ContainsRune(",{}[]*&!", r) }) {
			if len(piece) >= minRevealing {
				pairs = append(pairs, piece, mask)
			}
		}
	}
	replacer := strings.NewReplacer(pairs...)
	for i := range wrong.Problems {
		p := &wrong.Problems[i]
		p.Path, p.Message = replacer.Replace(p.Path), replacer.Replace(p.Message)
	}
	return wrong
}
