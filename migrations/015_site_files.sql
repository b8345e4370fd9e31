-- +goose Up
-- A removed site keeps all its rows, and finds them again when a site with its id is saved.
ALTER TABLE sites ADD COLUMN removed_at timestamptz;

-- A site's plans, manuals and certificates.
CREATE TABLE site_files (
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site        integer NOT NULL REFERENCES sites,
    name        text NOT NULL,
    data        bytea NOT NULL,
    uploaded_by text NOT NULL,
    uploaded_at timestamptz NOT NULL DEFAULT now(),
    UNIQUE (site, name)
);
