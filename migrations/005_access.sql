-- +goose Up
-- In both users and tokens, sites holds site ids, or '*' for all of them.
CREATE TABLE users (
    name          text PRIMARY KEY,
    role          text NOT NULL,
    sites         text[] NOT NULL,
    password_hash text NOT NULL,
    created_at    timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE sessions (
    secret_hash bytea PRIMARY KEY,
    user_name   text NOT NULL REFERENCES users ON DELETE CASCADE,
    expires_at  timestamptz NOT NULL
);

CREATE TABLE tokens (
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    secret_hash bytea NOT NULL UNIQUE,
    name        text NOT NULL,
    role        text NOT NULL,
    sites       text[] NOT NULL,
    created_by  text NOT NULL,
    created_at  timestamptz NOT NULL DEFAULT now()
);
