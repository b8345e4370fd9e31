-- +goose Up
ALTER TABLE tokens ADD expires_at timestamptz;

ALTER TABLE users
    ADD subject     text UNIQUE, -- issuer and subject of a user who logs in through OpenID Connect
    ADD totp_secret text,
    ADD totp_step   bigint NOT NULL DEFAULT 0; -- of the last code that was accepted; none counts twice

CREATE TABLE audit_trail (
    id      bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    time    timestamptz NOT NULL,
    actor   text NOT NULL,
    client  text NOT NULL,
    action  text NOT NULL,
    site    text NOT NULL,
    subject text NOT NULL,
    done    boolean NOT NULL,
    detail  text NOT NULL
);
CREATE INDEX audit_trail_by_site ON audit_trail (site, id);

-- +goose StatementBegin
CREATE FUNCTION audit_trail_stays() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE 'the rows of audit_trail cannot be changed or deleted';
END $$;
-- +goose StatementEnd

CREATE TRIGGER stay BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_trail
    FOR EACH STATEMENT EXECUTE FUNCTION audit_trail_stays();
