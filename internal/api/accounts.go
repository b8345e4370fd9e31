package api

import (
	"context"
	"net/http"

	"github.com/lzh-scada/lzh/internal/auth"
)

type newToken struct {
	Name      string    `json:"name" doc:"Stands in the record of what the token does"`
	Role      auth.Role `json:"role" enum:"viewer,operator,engineer,admin,node"`
	Sites     []string  `json:"sites,omitempty" doc:"Site ids, or * for all. Without it, the sites of whoever asks"`
	ExpiresAt string    `json:"expires_at,omitempty" doc:"A date or a time; without an offset, in the server's zone. Default: never"`
}

type createdToken struct {
	auth.Token
	Secret string `json:"token" doc:"Shown only this once"`
}

type tokenList struct {
	Tokens []auth.Token `json:"tokens"`
}

type tokenPath struct {
	ID int64 `path:"id"`
}

// UserPath names a user.
type UserPath struct {
	Name string `path:"name"`
}

type userBody struct {
	Role     auth.Role `json:"role" enum:"viewer,operator,engineer,admin"`
	Sites    []string  `json:"sites" doc:"Site ids, or * for all"`
	Password string    `json:"password,omitempty" doc:"12 characters or more. Without it, an existing user's stays"`
}

type userRequest struct {
	UserPath
	Body userBody
}

type userList struct {
	Users []auth.User `json:"users"`
}

func (s *server) accounts() {
	handle(s, route{method: http.MethodPost, path: "/tokens", role: auth.Admin, summary: "Create a token", status: http.StatusCreated},
		func(ctx context.Context, in *struct{ Body newToken }) (*answer[createdToken], error) {
			p := auth.Principal{Name: in.Body.Name, Role: in.Body.Role, Sites: in.Body.Sites}
			if p.Sites == nil {
				p.Sites = auth.From(ctx).Sites
			}
			token, secret, err := s.centre.CreateToken(ctx, p, in.Body.ExpiresAt)
			return reply(createdToken{token, secret}, err)
		})

	handle(s, route{method: http.MethodGet, path: "/tokens", role: auth.Admin, summary: "List tokens"},
		func(ctx context.Context, _ *nothing) (*answer[tokenList], error) {
			tokens, err := s.centre.Tokens(ctx)
			return reply(tokenList{tokens}, err)
		})

	handle(s, route{method: http.MethodDelete, path: "/tokens/{id}", role: auth.Admin, summary: "Revoke a token"},
		func(ctx context.Context, in *tokenPath) (*nothing, error) {
			return nil, s.centre.RevokeToken(ctx, in.ID)
		})

	handle(s, route{method: http.MethodGet, path: "/users", role: auth.Admin, summary: "List users"},
		func(ctx context.Context, _ *nothing) (*answer[userList], error) {
			users, err := s.centre.Users(ctx)
			return reply(userList{users}, err)
		})

	handle(s, route{
		method: http.MethodPut, path: "/users/{name}", role: auth.Admin, summary: "Create or change a user",
		description: "A new password ends the user's sessions.",
	}, func(ctx context.Context, in *userRequest) (*nothing, error) {
		return nil, s.centre.SaveUser(ctx, auth.Principal{Name: in.Name, Role: in.Body.Role, Sites: in.Body.Sites}, in.Body.Password)
	})

	handle(s, route{method: http.MethodDelete, path: "/users/{name}", role: auth.Admin, summary: "Delete a user"},
		func(ctx context.Context, in *UserPath) (*nothing, error) {
			return nil, s.centre.DeleteUser(ctx, in.Name)
		})

	handle(s, route{method: http.MethodDelete, path: "/users/{name}/second-factor", role: auth.Admin, summary: "Remove a user's second factor"},
		func(ctx context.Context, in *UserPath) (*nothing, error) {
			return nil, s.centre.ResetSecondFactor(ctx, in.Name)
		})
}
