-- +goose Up
-- A comment may be written without a connection, and sent later and more than once.
ALTER TABLE alarm_events ADD received_at timestamptz, ADD request_key text NOT NULL DEFAULT '';
