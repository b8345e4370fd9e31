-- +goose Up
CREATE TABLE commands (
    sequence  bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id        text NOT NULL UNIQUE,
    site      integer NOT NULL REFERENCES sites,
    point     text NOT NULL,
    time      timestamptz NOT NULL,
    actor     text NOT NULL,
    action    text NOT NULL,
    value     double precision,
    state     text NOT NULL,
    old_value double precision,
    old_state text NOT NULL,
    result    text NOT NULL,
    refusal   text NOT NULL,
    detail    text NOT NULL
);
CREATE INDEX commands_by_point ON commands (site, point, sequence);
CREATE INDEX commands_pending ON commands (site) WHERE result = 'pending';

-- What each point was last set to, and its override.
CREATE TABLE settings (
    site    integer NOT NULL REFERENCES sites,
    point   text NOT NULL,
    setting jsonb NOT NULL,
    PRIMARY KEY (site, point)
);

-- What points and programs write into their site's log.
CREATE TABLE site_log (
    sequence bigint GENERATED ALWAYS AS IDENTITY,
    site     integer NOT NULL REFERENCES sites,
    time     timestamptz NOT NULL,
    point    text NOT NULL,
    program  text NOT NULL,
    text     text NOT NULL,
    PRIMARY KEY (site, sequence)
);
