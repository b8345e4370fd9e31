-- +goose Up

-- What was last heard of each site's building node.
CREATE TABLE nodes (
    site    integer PRIMARY KEY REFERENCES sites,
    contact jsonb NOT NULL
);
