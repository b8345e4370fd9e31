-- +goose Up
-- At most one row. Earlier revisions are not kept, since they hold secrets.
CREATE TABLE notification_config (
    single   boolean PRIMARY KEY DEFAULT true CHECK (single),
    document text NOT NULL,
    saved_by text NOT NULL,
    saved_at timestamptz NOT NULL
);

-- Who has been told what about a cause for alarm. It changes in one transaction with the outbox.
CREATE TABLE notification_calls (
    topic text PRIMARY KEY,
    call  jsonb NOT NULL
);

CREATE TABLE notification_outbox (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    key        uuid NOT NULL DEFAULT gen_random_uuid(), -- the Message-ID and idempotency key
    created_at timestamptz NOT NULL,
    receiver   text NOT NULL,
    channel    text NOT NULL,
    address    text NOT NULL,
    kind       text NOT NULL,
    topic      text NOT NULL, -- a receiver gets the messages of one topic in order
    vital      boolean NOT NULL, -- danger or intrusion
    awaits     bigint[], -- withdrawn once these alarms are acknowledged; null: never
    content    jsonb NOT NULL,
    state      text NOT NULL, -- pending, sending, sent, failed or withdrawn
    attempts   integer NOT NULL DEFAULT 0,
    due_at     timestamptz NOT NULL,
    tried_at   timestamptz,
    error      text NOT NULL DEFAULT '',
    resent_by  text NOT NULL DEFAULT ''
);
CREATE INDEX notification_outbox_waiting ON notification_outbox (channel, due_at) WHERE state IN ('pending', 'sending');
CREATE INDEX notification_outbox_by_time ON notification_outbox (created_at);

CREATE TABLE notification_channels (
    channel       text PRIMARY KEY,
    delivered_at  timestamptz,
    failing_since timestamptz,
    failed_at     timestamptz,
    error         text NOT NULL DEFAULT ''
);
