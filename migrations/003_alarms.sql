-- +goose Up
-- One row for each time that a condition needed attention. A condition that returns before anyone has
-- acknowledged it stays in its row and is counted.
CREATE TABLE alarms (
    id              bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site            integer NOT NULL REFERENCES sites,
    point           text NOT NULL,
    device          text NOT NULL,
    condition       text NOT NULL,
    level           text NOT NULL, -- the severity at which the condition stands; empty once cleared
    severity        text NOT NULL, -- falls with the level only once the alarm is acknowledged
    facts           jsonb NOT NULL,
    count           integer NOT NULL,
    raised_at       timestamptz NOT NULL,
    last_raised_at  timestamptz NOT NULL,
    cleared_at      timestamptz,
    acknowledged_at timestamptz,
    acknowledged_by text NOT NULL DEFAULT '',
    comment         text NOT NULL DEFAULT ''
);
CREATE UNIQUE INDEX alarms_open ON alarms (site, point, device, condition)
    WHERE cleared_at IS NULL OR acknowledged_at IS NULL;
CREATE INDEX alarms_by_site ON alarms (site, id);

-- Everything that happened to an alarm. Rows are only ever added.
CREATE TABLE alarm_events (
    id       bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    alarm    bigint NOT NULL REFERENCES alarms,
    time     timestamptz NOT NULL,
    kind     text NOT NULL,
    severity text NOT NULL,
    value    double precision,
    actor    text NOT NULL,
    comment  text NOT NULL
);
CREATE INDEX alarm_events_by_alarm ON alarm_events (alarm, id);
