-- +goose Up
-- What people write down about a site. Rows are never changed or deleted.
CREATE TABLE logbook_entries (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site       integer NOT NULL REFERENCES sites,
    time       timestamptz NOT NULL, -- of what the entry tells
    point      text NOT NULL,
    text       text NOT NULL,
    written_by text NOT NULL,
    stored_at  timestamptz NOT NULL DEFAULT now(),
    key        text, -- the sender's own, so that it may send an entry twice
    UNIQUE (site, key)
);
CREATE INDEX ON logbook_entries (site, time, id);
