-- +goose Up
-- One sequence numbers every save of a schematic, draft or template, so that no revision comes back.
CREATE SEQUENCE schematic_revisions;

ALTER TABLE schematics
    ADD revision   bigint NOT NULL DEFAULT nextval('schematic_revisions'),
    ADD background json,
    ADD drawing    bytea;

CREATE TABLE schematic_drafts (
    site       integer NOT NULL REFERENCES sites,
    id         text NOT NULL,
    document   json NOT NULL,
    background json,
    drawing    bytea,
    revision   bigint NOT NULL DEFAULT nextval('schematic_revisions'),
    base       bigint NOT NULL, -- the published revision that it started from, or 0
    saved_by   text NOT NULL,
    saved_at   timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (site, id)
);
