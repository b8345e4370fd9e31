-- +goose Up

-- The servers of a cluster. Each counts its beat up twice a second, and is deleted by another once it has stopped doing so.
CREATE TABLE cluster_servers (
    number    bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    session   text NOT NULL UNIQUE, -- the application_name of its connections
    name      text NOT NULL,
    version   text NOT NULL,
    beat      bigint NOT NULL DEFAULT 0,
    joined_at timestamptz NOT NULL DEFAULT now()
);

-- Who runs each site. A site without a row, or with a number that no server has, is free.
CREATE TABLE cluster_sites (
    site   integer PRIMARY KEY,
    server bigint NOT NULL DEFAULT 0,
    late   bigint NOT NULL DEFAULT 0 -- counts the times that another server has stored records of it
);

-- Any role may listen and notify, so the channel's name is a secret.
CREATE TABLE cluster_channel (name text NOT NULL);
INSERT INTO cluster_channel VALUES ('lzh_' || replace(gen_random_uuid()::text, '-', ''));

-- What drivers and gateways keep of a site that moves between servers.
CREATE TABLE protocol_files (
    path    text PRIMARY KEY,
    content bytea NOT NULL
);

-- Tells all servers of a change to what they mirror in memory.
-- +goose StatementBegin
CREATE FUNCTION announce_change() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    key bigint := 0;
BEGIN
    IF NOT starts_with(current_setting('application_name'), 'lzh cluster ') THEN
        RETURN NULL;
    ELSIF TG_ARGV[0] = 'alarm' THEN
        key := NEW.id;
    ELSIF TG_ARGV[0] = 'schematics' THEN
        key := coalesce(NEW.site, OLD.site);
    END IF;
    PERFORM pg_notify(name, '=' || TG_ARGV[0] || ' ' || key) FROM cluster_channel;
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER announce AFTER INSERT OR UPDATE ON alarms FOR EACH ROW
    WHEN (starts_with(current_setting('application_name'), 'lzh cluster ')) EXECUTE FUNCTION announce_change('alarm');
CREATE TRIGGER announce AFTER INSERT OR UPDATE OR DELETE ON schematics FOR EACH ROW EXECUTE FUNCTION announce_change('schematics');
CREATE TRIGGER announce AFTER INSERT OR UPDATE OR DELETE ON schematic_templates EXECUTE FUNCTION announce_change('templates');
CREATE TRIGGER announce AFTER UPDATE OF revision, removed_at ON sites FOR EACH ROW EXECUTE FUNCTION announce_change('sites');
CREATE TRIGGER announce AFTER INSERT ON library EXECUTE FUNCTION announce_change('sites');
CREATE TRIGGER announce AFTER INSERT OR UPDATE ON notification_config EXECUTE FUNCTION announce_change('notification');
CREATE TRIGGER announce AFTER UPDATE OR DELETE ON users FOR EACH ROW EXECUTE FUNCTION announce_change('access');
CREATE TRIGGER announce AFTER UPDATE OR DELETE ON sessions FOR EACH ROW EXECUTE FUNCTION announce_change('access');
CREATE TRIGGER announce AFTER UPDATE OR DELETE ON tokens FOR EACH ROW EXECUTE FUNCTION announce_change('access');
