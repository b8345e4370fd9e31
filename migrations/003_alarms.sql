-- +goose Up
-- One row for each time that a condition needed attention. A condition that returns before anyone has
-- acknowledged it, or within a minute, stays in its row and is counted.
CREATE TABLE alarms (
    id              bigint PRIMARY KEY,
    site            integer NOT NULL, -- 0 for an alarm of the centre itself
    known_site      integer GENERATED ALWAYS AS (nullif(site, 0)) STORED REFERENCES sites,
    point           text NOT NULL,
    device          text NOT NULL,
    condition       text NOT NULL,
    superseded      boolean NOT NULL, -- by a later row of the same cause; such a row is closed
    level           text NOT NULL, -- the severity at which the condition stands; empty once cleared
    severity        text NOT NULL, -- falls with the level only once the alarm is acknowledged
    facts           jsonb NOT NULL,
    class           text NOT NULL,
    priority        text NOT NULL,
    instruction     text NOT NULL,
    plant           text NOT NULL,
    suppressed_by   jsonb,
    count           integer NOT NULL,
    raised_at       timestamptz NOT NULL,
    last_raised_at  timestamptz NOT NULL,
    stood_since     timestamptz NOT NULL,
    cleared_at      timestamptz,
    attention_at    timestamptz NOT NULL,
    shown           boolean NOT NULL,
    acknowledged_at timestamptz,
    acknowledged_by text NOT NULL,
    comment         text NOT NULL,
    assignee        text NOT NULL,
    hold            text NOT NULL, -- empty, shelved, maintenance or suppressed
    hold_until      timestamptz,
    hold_by         text NOT NULL,
    hold_note       text NOT NULL,
    hold_cause      bigint NOT NULL,
    hold_severity   text NOT NULL
);
CREATE UNIQUE INDEX alarms_current ON alarms (site, point, device, condition) WHERE NOT superseded;
CREATE INDEX alarms_open ON alarms (site) WHERE cleared_at IS NULL OR acknowledged_at IS NULL;
CREATE INDEX alarms_held ON alarms (hold_until) WHERE hold <> '';
CREATE INDEX alarms_by_site ON alarms (site, id);

-- Everything that happened to an alarm, with the alarm as it was then. Rows are only ever added.
CREATE TABLE alarm_events (
    id       bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    alarm    bigint NOT NULL REFERENCES alarms,
    time     timestamptz NOT NULL,
    kind     text NOT NULL,
    severity text NOT NULL,
    priority text NOT NULL,
    text     text NOT NULL,
    facts    jsonb NOT NULL,
    value    double precision,
    actor    text NOT NULL,
    comment  text NOT NULL,
    assignee text NOT NULL,
    hold     text NOT NULL,
    until    timestamptz,
    cause    bigint NOT NULL,
    waited   double precision -- seconds from needing attention to this acknowledgement
);
CREATE INDEX alarm_events_by_alarm ON alarm_events (alarm, id);
CREATE INDEX alarm_events_by_time ON alarm_events (time);

-- Rows are never deleted. Ending a window early moves ends_at, and leaves planned_end.
CREATE TABLE maintenance_windows (
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    site        integer NOT NULL REFERENCES sites,
    plant       text NOT NULL, -- empty for the whole site
    starts_at   timestamptz NOT NULL,
    ends_at     timestamptz NOT NULL,
    planned_end timestamptz NOT NULL,
    reason      text NOT NULL,
    created_by  text NOT NULL,
    created_at  timestamptz NOT NULL,
    ended_by    text NOT NULL DEFAULT '',
    begun       boolean NOT NULL DEFAULT false -- its start has been applied to the standing alarms
);
CREATE INDEX maintenance_windows_by_site ON maintenance_windows (site, ends_at);
CREATE INDEX maintenance_windows_waiting ON maintenance_windows (starts_at) WHERE NOT begun;
