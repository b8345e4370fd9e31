// Package sso logs users in through an OpenID Connect provider, by the code flow with PKCE, and maps the
// provider's groups onto roles and sites.
package sso

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/lzh-scada/lzh/internal/auth"
	"github.com/lzh-scada/lzh/internal/document"
	"github.com/lzh-scada/lzh/internal/fault"
)

const patience = 10 * time.Second

// Config names a provider, and lzh as its client.
type Config struct {
	Issuer, ClientID, ClientSecret string
	Scopes                         []string // besides openid
	GroupsClaim                    string
	Groups                         []Group
}

// Provider is an identity provider. It is first asked at a login, so lzh starts while it is away.
type Provider struct {
	config Config
	found  atomic.Pointer[oidc.Provider]
}

// New checks a configuration.
func New(config Config) (*Provider, error) {
	issuer, err := url.Parse(config.Issuer)
	if err != nil || issuer.Host == "" || issuer.User != nil {
		return nil, errors.New("the OpenID issuer is not an address such as https://login.example.org/realms/city")
	}
	address, _ := netip.ParseAddr(issuer.Hostname())
	switch {
	case issuer.Scheme != "https" && (issuer.Scheme != "http" || !address.IsLoopback() && issuer.Hostname() != "localhost"):
		return nil, errors.New("the OpenID issuer must use https, unless it runs on this machine")
	case config.ClientID == "":
		return nil, errors.New("OpenID Connect needs the client's id")
	case len(config.Groups) == 0:
		return nil, errors.New("OpenID Connect needs at least one group with its role and sites, or nobody could log in")
	}
	return &Provider{config: config}, nil
}

// Attempt ties a provider's answer to the browser that has asked for it.
type Attempt struct{ State, Nonce, Verifier string }

// Identity is somebody whom the provider vouches for.
type Identity struct {
	Subject string // never changes, and is never another's
	auth.Principal
}

func (p *Provider) client(ctx context.Context, returnURL string) (context.Context, *oidc.Provider, *oauth2.Config, error) {
	ctx = oidc.ClientContext(ctx, &http.Client{Timeout: patience})
	found := p.found.Load()
	if found == nil {
		var err error
		if found, err = oidc.NewProvider(ctx, p.config.Issuer); err != nil {
			return ctx, nil, nil, fault.New(fault.Unavailable, "the identity provider cannot be asked: %.300v", err)
		}
		p.found.Store(found)
	}
	return ctx, found, &oauth2.Config{
		ClientID: p.config.ClientID, ClientSecret: p.config.ClientSecret, Endpoint: found.Endpoint(), RedirectURL: returnURL,
		Scopes: append([]string{oidc.ScopeOpenID}, p.config.Scopes...),
	}, nil
}

// Start returns the provider's page for a login that comes back to returnURL.
func (p *Provider) Start(ctx context.Context, returnURL string) (page string, a Attempt, err error) {
	_, _, client, err := p.client(ctx, returnURL)
	if err != nil {
		return "", a, err
	}
	a = Attempt{rand.Text(), rand.Text(), oauth2.GenerateVerifier()}
	return client.AuthCodeURL(a.State, oidc.Nonce(a.Nonce), oauth2.S256ChallengeOption(a.Verifier)), a, nil
}

// Finish checks the query that a browser has come back with. Somebody who is in none of the groups gets an error,
// but also a name and a subject.
func (p *Provider) Finish(ctx context.Context, returnURL string, a Attempt, answer url.Values) (Identity, error) {
	if a.State == "" || subtle.ConstantTimeCompare([]byte(a.State), []byte(answer.Get("state"))) != 1 {
		return Identity{}, fault.New(fault.Unauthenticated, "this login was not started in this browser, or too long ago")
	}
	if answer.Has("error") {
		return Identity{}, fault.New(fault.Unauthenticated, "the identity provider has refused: %s", document.Quote(answer.Get("error")))
	}
	subject, said, err := p.ask(ctx, returnURL, a, answer.Get("code"))
	if err != nil {
		return Identity{}, err
	}
	who := Identity{Subject: p.config.Issuer + " " + subject}
	who.Name = auth.UserName(slices.Concat(said.texts("preferred_username"), said.texts("email"), []string{subject})[0])
	if who.Role, who.Sites = rightsOf(p.config.Groups, said.texts(p.config.GroupsClaim)); who.Role == "" {
		return who, fault.New(fault.Forbidden, "%s is in no group that has a role in lzh", document.Quote(who.Name))
	}
	return who, nil
}

// ask trades a code for the claims about its user.
func (p *Provider) ask(ctx context.Context, returnURL string, a Attempt, code string) (subject string, said claims, err error) {
	ctx, provider, client, err := p.client(ctx, returnURL)
	if err != nil {
		return "", nil, err
	}
	token, err := client.Exchange(ctx, code, oauth2.VerifierOption(a.Verifier))
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return "", nil, fault.New(fault.Unauthenticated, "the identity provider has refused lzh's request: %s", document.Quote(refusal.ErrorCode))
	} else if err != nil {
		return "", nil, fault.New(fault.Unavailable, "the identity provider cannot be asked: %.300v", err)
	}
	raw, _ := token.Extra("id_token").(string)
	id, err := provider.Verifier(&oidc.Config{ClientID: p.config.ClientID}).Verify(ctx, raw)
	if err == nil && (id.Nonce != a.Nonce || id.Subject == "") {
		err = errors.New("it is of another login")
	}
	if err == nil {
		err = id.Claims(&said)
	}
	if err != nil {
		return "", nil, fault.New(fault.Unauthenticated, "the identity provider's token is not valid: %.300v", err)
	}
	// Some providers keep all but the subject out of the token.
	if said.texts(p.config.GroupsClaim) == nil && provider.UserInfoEndpoint() != "" {
		info, err := provider.UserInfo(ctx, oauth2.StaticTokenSource(token))
		if err == nil && info.Subject == id.Subject {
			err = info.Claims(&said)
		}
		if err != nil {
			return "", nil, fault.New(fault.Unavailable, "the identity provider does not tell the user's groups: %.300v", err)
		}
	}
	return id.Subject, said, nil
}
