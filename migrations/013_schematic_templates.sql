-- +goose Up
-- A row takes the place of the built-in template with its id.
CREATE TABLE schematic_templates (
    id       text PRIMARY KEY,
    document json NOT NULL,
    revision bigint NOT NULL DEFAULT nextval('schematic_revisions'),
    saved_by text NOT NULL,
    saved_at timestamptz NOT NULL DEFAULT now()
);
