-- +goose Up
CREATE TABLE trend_views (
    id        bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site      integer NOT NULL REFERENCES sites,
    name      text NOT NULL,
    points    text[] NOT NULL,
    range     text NOT NULL, -- of a view that ends now; empty for one with fixed ends
    starts_at timestamptz,
    ends_at   timestamptz,
    saved_by  text NOT NULL,
    saved_at  timestamptz NOT NULL DEFAULT now(),
    CHECK ((range = '') = (starts_at IS NOT NULL) AND (range = '') = (ends_at IS NOT NULL))
);
CREATE UNIQUE INDEX trend_views_by_name ON trend_views (site, name);
