-- +goose Up
-- At most one row. Browsers bind their subscriptions to this key, so it never changes.
CREATE TABLE push_key (
    single  boolean PRIMARY KEY DEFAULT true CHECK (single),
    public  text NOT NULL,
    private text NOT NULL
);

CREATE TABLE push_subscriptions (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    user_name  text NOT NULL REFERENCES users ON DELETE CASCADE,
    endpoint   text NOT NULL UNIQUE,
    p256dh     text NOT NULL,
    auth       text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    delivered  text[] NOT NULL DEFAULT '{}' -- the keys of its last messages, which another attempt skips
);
