-- +goose Up
-- Times in bigint columns are milliseconds since 1970, as in the history.

-- The points whose changes are noted in history_changes.
CREATE TABLE history_watches (
    site  integer NOT NULL,
    point integer NOT NULL,
    PRIMARY KEY (site, point)
);

-- A point's samples have changed from a time on. The row is written in the transaction that changes
-- them, and deleted in the one that acts on it.
CREATE TABLE history_changes (
    id       bigint GENERATED ALWAYS AS IDENTITY,
    site     integer NOT NULL,
    point    integer NOT NULL,
    first_at bigint NOT NULL,
    PRIMARY KEY (site, point, id)
);

-- Exchanges and decisions on readings. This is their audit trail too, so rows are only ever added: one
-- with the action withdraw takes another back.
CREATE TABLE meter_corrections (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site       integer NOT NULL,
    point      integer NOT NULL,
    -- The meter's entry before this one, or 0. Of two people who correct at once, one has to look again.
    follows    bigint NOT NULL,
    action     text NOT NULL,
    withdraws  bigint UNIQUE REFERENCES meter_corrections,
    verdict    text NOT NULL,
    first_at   bigint NOT NULL,
    last_at    bigint NOT NULL,
    previous   float8 NOT NULL,
    value      float8 NOT NULL,
    figure     float8 NOT NULL,
    old_serial text NOT NULL,
    new_serial text NOT NULL,
    reason     text NOT NULL,
    made_by    text NOT NULL,
    made_at    timestamptz NOT NULL DEFAULT now(),
    UNIQUE (site, point, follows),
    FOREIGN KEY (site, point) REFERENCES points
);

-- +goose StatementBegin
CREATE FUNCTION meter_corrections_stay() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE 'meter_corrections is an audit trail; its rows cannot be changed or deleted';
END $$;
-- +goose StatementEnd

CREATE TRIGGER stay BEFORE UPDATE OR DELETE OR TRUNCATE ON meter_corrections
    FOR EACH STATEMENT EXECUTE FUNCTION meter_corrections_stay();

-- All that follows is worked out from readings, corrections and site documents.

-- The revision of each site's document that its stored figures follow.
CREATE TABLE meter_sites (
    site     integer PRIMARY KEY REFERENCES sites,
    revision integer NOT NULL,
    name     text NOT NULL
);

CREATE TABLE meters (
    site        integer NOT NULL,
    point       integer NOT NULL,
    text        text NOT NULL,
    unit        text NOT NULL,
    medium      text NOT NULL,
    parent      text NOT NULL,
    virtual     boolean NOT NULL,
    main        boolean NOT NULL,
    -- A hash of all that the figures rest on but readings; null once the meter has left its document.
    fingerprint bytea,
    -- Readings after horizon change no figure before settled.
    horizon     bigint NOT NULL,
    settled     bigint NOT NULL,
    PRIMARY KEY (site, point),
    FOREIGN KEY (site, point) REFERENCES points
);

-- Only the holder of the refresh lock draws from this, so its numbers become visible in their order.
CREATE SEQUENCE meter_changes;

-- A day without a row is missing. One that has become missing keeps its row, for the feed of changes.
CREATE TABLE meter_days (
    site       integer NOT NULL,
    point      integer NOT NULL,
    starts     bigint NOT NULL,
    ends       bigint NOT NULL,
    value      float8,
    digest     bigint NOT NULL, -- of its quarter hours and unit; 0 if it is missing
    change     bigint NOT NULL UNIQUE DEFAULT nextval('meter_changes'),
    changed_at timestamptz NOT NULL DEFAULT now(),
    day        date NOT NULL,
    quality    smallint NOT NULL, -- 0 measured, 1 interpolated, 2 estimated, 3 missing
    marks      smallint NOT NULL,
    PRIMARY KEY (site, point, day)
);

CREATE TABLE meter_findings (
    site        integer NOT NULL,
    point       integer NOT NULL,
    first_at    bigint NOT NULL,
    last_at     bigint NOT NULL,
    previous_at bigint NOT NULL,
    previous    float8 NOT NULL,
    value       float8 NOT NULL,
    booked      float8 NOT NULL,
    verdict     text NOT NULL,
    PRIMARY KEY (site, point, first_at, verdict)
);

-- The views for outside programs. docs/meters.md describes them.
CREATE SCHEMA reporting;

CREATE VIEW reporting.meters AS
SELECT s.id AS site, ms.name AS site_name, p.address, m.text, m.unit,
       nullif(m.medium, '') AS medium, nullif(m.parent, '') AS parent, m.virtual, m.main
FROM meters m
JOIN meter_sites ms USING (site)
JOIN sites s ON s.key = m.site
JOIN points p ON p.site = m.site AND p.key = m.point
WHERE m.fingerprint IS NOT NULL;

CREATE VIEW reporting.daily_consumption AS
WITH waiting AS MATERIALIZED (
    SELECT site, min(first_at) AS first_at FROM (
        SELECT site, first_at FROM history_changes UNION ALL SELECT site, first_at FROM history_journal
    ) unseen GROUP BY site
)
SELECT s.id AS site, p.address, d.day, to_timestamp(d.starts / 1000.0) AS starts_at, d.value, m.unit,
       (ARRAY['measured', 'interpolated', 'estimated', 'missing'])[d.quality + 1] AS quality,
       nullif(m.medium, '') AS medium, m.main,
       s.revision <> ms.revision OR coalesce(w.first_at <= m.horizon OR w.first_at IS NOT NULL AND d.ends > m.settled, false) AS provisional
FROM meter_days d
JOIN meters m USING (site, point)
JOIN meter_sites ms USING (site)
LEFT JOIN waiting w USING (site)
JOIN sites s ON s.key = d.site
JOIN points p ON p.site = d.site AND p.key = d.point
WHERE m.fingerprint IS NOT NULL;
