-- +goose Up
-- What the programs of many sites share: calendars and templates. Each save adds a row, and the newest
-- of a kind and name counts; one without content is a deletion.
CREATE TABLE library (
    id       bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    kind     text NOT NULL,
    name     text NOT NULL,
    content  json,
    saved_by text NOT NULL,
    saved_at timestamptz NOT NULL
);
