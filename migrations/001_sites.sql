-- +goose Up
CREATE TABLE sites (
    key      integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id       text NOT NULL UNIQUE,
    revision integer NOT NULL,
    -- The last time the site's engine is known to have run. After a crash, its history has a gap from here.
    alive_at timestamptz
);

CREATE TABLE site_revisions (
    site     integer NOT NULL REFERENCES sites,
    revision integer NOT NULL,
    document json NOT NULL,
    saved_by text NOT NULL,
    saved_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (site, revision)
);

-- Rows are never deleted: an address that returns to a site document finds its history again.
CREATE TABLE points (
    site    integer NOT NULL REFERENCES sites,
    key     integer NOT NULL,
    address text NOT NULL,
    PRIMARY KEY (site, key),
    UNIQUE (site, address)
);

-- The last record taken from each spool. It moves in the transaction that stores the records.
CREATE TABLE spool_cursors (
    spool    text PRIMARY KEY,
    sequence bigint NOT NULL
);

-- Records that the database would not take. They are kept here, so that they neither block the spool
-- nor vanish.
CREATE TABLE spool_rejects (
    spool       text NOT NULL,
    sequence    bigint NOT NULL,
    payload     bytea NOT NULL,
    error       text NOT NULL,
    rejected_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (spool, sequence)
);

-- The name of this database. Keys mean nothing in another one, so each database has its own spool.
CREATE TABLE installation (id text NOT NULL);
INSERT INTO installation VALUES (gen_random_uuid());

-- Changes of a site document that wait for their activation time. Those done stay on record.
CREATE TABLE planned_changes (
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site        integer NOT NULL REFERENCES sites,
    kind        text NOT NULL,
    subject     text NOT NULL, -- the point or program
    content     json NOT NULL,
    activate_at timestamptz NOT NULL,
    planned_by  text NOT NULL,
    outcome     text NOT NULL DEFAULT 'waiting',
    detail      text NOT NULL DEFAULT ''
);
CREATE INDEX planned_changes_waiting ON planned_changes (activate_at) WHERE outcome = 'waiting';
CREATE INDEX planned_changes_by_subject ON planned_changes (site, kind, subject);

-- Whether each program runs, and on whose word.
CREATE TABLE program_states (
    site    integer NOT NULL REFERENCES sites,
    program text NOT NULL,
    state   jsonb NOT NULL,
    PRIMARY KEY (site, program)
);
