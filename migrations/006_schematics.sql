-- +goose Up
CREATE TABLE schematics (
    site     integer NOT NULL REFERENCES sites,
    id       text NOT NULL,
    document json NOT NULL,
    saved_by text NOT NULL,
    saved_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (site, id)
);
