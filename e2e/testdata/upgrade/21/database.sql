--
-- PostgreSQL database dump
--


-- Dumped from database version 15.18 (Debian 15.18-0+deb12u1)
-- Dumped by pg_dump version 15.18 (Debian 15.18-0+deb12u1)

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

--
-- Name: reporting; Type: SCHEMA; Schema: -; Owner: -
--

CREATE SCHEMA reporting;


--
-- Name: announce_change(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.announce_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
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


--
-- Name: audit_trail_stays(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.audit_trail_stays() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    RAISE 'the rows of audit_trail cannot be changed or deleted';
END $$;


--
-- Name: meter_corrections_stay(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.meter_corrections_stay() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    RAISE 'meter_corrections is an audit trail; its rows cannot be changed or deleted';
END $$;


SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: alarm_events; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.alarm_events (
    id bigint NOT NULL,
    alarm bigint NOT NULL,
    "time" timestamp with time zone NOT NULL,
    kind text NOT NULL,
    severity text NOT NULL,
    priority text NOT NULL,
    text text NOT NULL,
    facts jsonb NOT NULL,
    value double precision,
    actor text NOT NULL,
    comment text NOT NULL,
    assignee text NOT NULL,
    hold text NOT NULL,
    until timestamp with time zone,
    cause bigint NOT NULL,
    waited double precision,
    received_at timestamp with time zone,
    request_key text DEFAULT ''::text NOT NULL
);


--
-- Name: alarm_events_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.alarm_events ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.alarm_events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: alarms; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.alarms (
    id bigint NOT NULL,
    site integer NOT NULL,
    known_site integer GENERATED ALWAYS AS (NULLIF(site, 0)) STORED,
    point text NOT NULL,
    device text NOT NULL,
    condition text NOT NULL,
    superseded boolean NOT NULL,
    level text NOT NULL,
    severity text NOT NULL,
    facts jsonb NOT NULL,
    class text NOT NULL,
    priority text NOT NULL,
    instruction text NOT NULL,
    plant text NOT NULL,
    suppressed_by jsonb,
    count integer NOT NULL,
    raised_at timestamp with time zone NOT NULL,
    last_raised_at timestamp with time zone NOT NULL,
    stood_since timestamp with time zone NOT NULL,
    cleared_at timestamp with time zone,
    attention_at timestamp with time zone NOT NULL,
    shown boolean NOT NULL,
    acknowledged_at timestamp with time zone,
    acknowledged_by text NOT NULL,
    comment text NOT NULL,
    assignee text NOT NULL,
    hold text NOT NULL,
    hold_until timestamp with time zone,
    hold_by text NOT NULL,
    hold_note text NOT NULL,
    hold_cause bigint NOT NULL,
    hold_severity text NOT NULL
);


--
-- Name: audit_trail; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.audit_trail (
    id bigint NOT NULL,
    "time" timestamp with time zone NOT NULL,
    actor text NOT NULL,
    client text NOT NULL,
    action text NOT NULL,
    site text NOT NULL,
    subject text NOT NULL,
    done boolean NOT NULL,
    detail text NOT NULL
);


--
-- Name: audit_trail_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.audit_trail ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.audit_trail_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: cluster_channel; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.cluster_channel (
    name text NOT NULL
);


--
-- Name: cluster_servers; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.cluster_servers (
    number bigint NOT NULL,
    session text NOT NULL,
    name text NOT NULL,
    version text NOT NULL,
    beat bigint DEFAULT 0 NOT NULL,
    joined_at timestamp with time zone DEFAULT now() NOT NULL
);


--
-- Name: cluster_servers_number_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.cluster_servers ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.cluster_servers_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: cluster_sites; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.cluster_sites (
    site integer NOT NULL,
    server bigint DEFAULT 0 NOT NULL,
    late bigint DEFAULT 0 NOT NULL
);


--
-- Name: commands; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.commands (
    sequence bigint NOT NULL,
    id text NOT NULL,
    site integer NOT NULL,
    point text NOT NULL,
    "time" timestamp with time zone NOT NULL,
    actor text NOT NULL,
    action text NOT NULL,
    value double precision,
    state text NOT NULL,
    old_value double precision,
    old_state text NOT NULL,
    result text NOT NULL,
    refusal text NOT NULL,
    detail text NOT NULL
);


--
-- Name: commands_sequence_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.commands ALTER COLUMN sequence ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.commands_sequence_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: goose_db_version; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.goose_db_version (
    id integer NOT NULL,
    version_id bigint NOT NULL,
    is_applied boolean NOT NULL,
    tstamp timestamp without time zone DEFAULT now() NOT NULL
);


--
-- Name: goose_db_version_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.goose_db_version ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.goose_db_version_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: history_changes; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.history_changes (
    id bigint NOT NULL,
    site integer NOT NULL,
    point integer NOT NULL,
    first_at bigint NOT NULL
);


--
-- Name: history_changes_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.history_changes ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.history_changes_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: history_chunks; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.history_chunks (
    site integer NOT NULL,
    point integer NOT NULL,
    first_at bigint NOT NULL,
    last_at bigint NOT NULL,
    min double precision NOT NULL,
    max double precision NOT NULL,
    mean double precision NOT NULL,
    good smallint NOT NULL,
    count smallint NOT NULL,
    last_sample bytea NOT NULL,
    data bytea NOT NULL
)
WITH (toast_tuple_target='8160');
ALTER TABLE ONLY public.history_chunks ALTER COLUMN data SET STORAGE EXTERNAL;


--
-- Name: history_journal; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.history_journal (
    id bigint NOT NULL,
    first_at bigint NOT NULL,
    last_at bigint NOT NULL,
    written_at timestamp with time zone DEFAULT now() NOT NULL,
    site integer NOT NULL,
    block integer NOT NULL,
    count integer NOT NULL,
    batch bytea NOT NULL
)
WITH (toast_tuple_target='8160');
ALTER TABLE ONLY public.history_journal ALTER COLUMN batch SET STORAGE EXTERNAL;


--
-- Name: history_journal_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.history_journal ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.history_journal_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: history_watches; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.history_watches (
    site integer NOT NULL,
    point integer NOT NULL
);


--
-- Name: installation; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.installation (
    id text NOT NULL
);


--
-- Name: library; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.library (
    id bigint NOT NULL,
    kind text NOT NULL,
    name text NOT NULL,
    content json,
    saved_by text NOT NULL,
    saved_at timestamp with time zone NOT NULL
);


--
-- Name: library_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.library ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.library_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: logbook_entries; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.logbook_entries (
    id bigint NOT NULL,
    site integer NOT NULL,
    "time" timestamp with time zone NOT NULL,
    point text NOT NULL,
    text text NOT NULL,
    written_by text NOT NULL,
    stored_at timestamp with time zone DEFAULT now() NOT NULL,
    key text
);


--
-- Name: logbook_entries_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.logbook_entries ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.logbook_entries_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: maintenance_windows; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.maintenance_windows (
    id bigint NOT NULL,
    site integer NOT NULL,
    plant text NOT NULL,
    starts_at timestamp with time zone NOT NULL,
    ends_at timestamp with time zone NOT NULL,
    planned_end timestamp with time zone NOT NULL,
    reason text NOT NULL,
    created_by text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    ended_by text DEFAULT ''::text NOT NULL,
    begun boolean DEFAULT false NOT NULL
);


--
-- Name: maintenance_windows_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.maintenance_windows ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.maintenance_windows_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: meter_changes; Type: SEQUENCE; Schema: public; Owner: -
--

CREATE SEQUENCE public.meter_changes
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


--
-- Name: meter_corrections; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.meter_corrections (
    id bigint NOT NULL,
    site integer NOT NULL,
    point integer NOT NULL,
    follows bigint NOT NULL,
    action text NOT NULL,
    withdraws bigint,
    verdict text NOT NULL,
    first_at bigint NOT NULL,
    last_at bigint NOT NULL,
    previous double precision NOT NULL,
    value double precision NOT NULL,
    figure double precision NOT NULL,
    old_serial text NOT NULL,
    new_serial text NOT NULL,
    reason text NOT NULL,
    made_by text NOT NULL,
    made_at timestamp with time zone DEFAULT now() NOT NULL
);


--
-- Name: meter_corrections_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.meter_corrections ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.meter_corrections_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: meter_days; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.meter_days (
    site integer NOT NULL,
    point integer NOT NULL,
    starts bigint NOT NULL,
    ends bigint NOT NULL,
    value double precision,
    digest bigint NOT NULL,
    change bigint DEFAULT nextval('public.meter_changes'::regclass) NOT NULL,
    changed_at timestamp with time zone DEFAULT now() NOT NULL,
    day date NOT NULL,
    quality smallint NOT NULL,
    marks smallint NOT NULL
);


--
-- Name: meter_findings; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.meter_findings (
    site integer NOT NULL,
    point integer NOT NULL,
    first_at bigint NOT NULL,
    last_at bigint NOT NULL,
    previous_at bigint NOT NULL,
    previous double precision NOT NULL,
    value double precision NOT NULL,
    booked double precision NOT NULL,
    verdict text NOT NULL
);


--
-- Name: meter_sites; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.meter_sites (
    site integer NOT NULL,
    revision integer NOT NULL,
    name text NOT NULL
);


--
-- Name: meters; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.meters (
    site integer NOT NULL,
    point integer NOT NULL,
    text text NOT NULL,
    unit text NOT NULL,
    medium text NOT NULL,
    parent text NOT NULL,
    virtual boolean NOT NULL,
    main boolean NOT NULL,
    fingerprint bytea,
    horizon bigint NOT NULL,
    settled bigint NOT NULL
);


--
-- Name: nodes; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.nodes (
    site integer NOT NULL,
    contact jsonb NOT NULL
);


--
-- Name: notification_calls; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.notification_calls (
    topic text NOT NULL,
    call jsonb NOT NULL
);


--
-- Name: notification_channels; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.notification_channels (
    channel text NOT NULL,
    delivered_at timestamp with time zone,
    failing_since timestamp with time zone,
    failed_at timestamp with time zone,
    error text DEFAULT ''::text NOT NULL
);


--
-- Name: notification_config; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.notification_config (
    single boolean DEFAULT true NOT NULL,
    document text NOT NULL,
    saved_by text NOT NULL,
    saved_at timestamp with time zone NOT NULL,
    CONSTRAINT notification_config_single_check CHECK (single)
);


--
-- Name: notification_outbox; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.notification_outbox (
    id bigint NOT NULL,
    key uuid DEFAULT gen_random_uuid() NOT NULL,
    created_at timestamp with time zone NOT NULL,
    receiver text NOT NULL,
    channel text NOT NULL,
    address text NOT NULL,
    kind text NOT NULL,
    topic text NOT NULL,
    vital boolean NOT NULL,
    awaits bigint[],
    content jsonb NOT NULL,
    state text NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    due_at timestamp with time zone NOT NULL,
    tried_at timestamp with time zone,
    error text DEFAULT ''::text NOT NULL,
    resent_by text DEFAULT ''::text NOT NULL
);


--
-- Name: notification_outbox_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.notification_outbox ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.notification_outbox_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: planned_changes; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.planned_changes (
    id bigint NOT NULL,
    site integer NOT NULL,
    kind text NOT NULL,
    subject text NOT NULL,
    content json NOT NULL,
    activate_at timestamp with time zone NOT NULL,
    planned_by text NOT NULL,
    outcome text DEFAULT 'waiting'::text NOT NULL,
    detail text DEFAULT ''::text NOT NULL
);


--
-- Name: planned_changes_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.planned_changes ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.planned_changes_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: point_key_floor; Type: SEQUENCE; Schema: public; Owner: -
--

CREATE SEQUENCE public.point_key_floor
    AS integer
    START WITH 0
    INCREMENT BY 1
    MINVALUE 0
    NO MAXVALUE
    CACHE 1;


--
-- Name: points; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.points (
    site integer NOT NULL,
    key integer NOT NULL,
    address text NOT NULL
);


--
-- Name: program_states; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.program_states (
    site integer NOT NULL,
    program text NOT NULL,
    state jsonb NOT NULL
);


--
-- Name: protocol_files; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.protocol_files (
    path text NOT NULL,
    content bytea NOT NULL
);


--
-- Name: push_key; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.push_key (
    single boolean DEFAULT true NOT NULL,
    public text NOT NULL,
    private text NOT NULL,
    CONSTRAINT push_key_single_check CHECK (single)
);


--
-- Name: push_subscriptions; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.push_subscriptions (
    id bigint NOT NULL,
    user_name text NOT NULL,
    endpoint text NOT NULL,
    p256dh text NOT NULL,
    auth text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    delivered text[] DEFAULT '{}'::text[] NOT NULL
);


--
-- Name: push_subscriptions_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.push_subscriptions ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.push_subscriptions_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: schematic_revisions; Type: SEQUENCE; Schema: public; Owner: -
--

CREATE SEQUENCE public.schematic_revisions
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


--
-- Name: schematic_drafts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.schematic_drafts (
    site integer NOT NULL,
    id text NOT NULL,
    document json NOT NULL,
    background json,
    drawing bytea,
    revision bigint DEFAULT nextval('public.schematic_revisions'::regclass) NOT NULL,
    base bigint NOT NULL,
    saved_by text NOT NULL,
    saved_at timestamp with time zone DEFAULT now() NOT NULL
);


--
-- Name: schematic_templates; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.schematic_templates (
    id text NOT NULL,
    document json NOT NULL,
    revision bigint DEFAULT nextval('public.schematic_revisions'::regclass) NOT NULL,
    saved_by text NOT NULL,
    saved_at timestamp with time zone DEFAULT now() NOT NULL
);


--
-- Name: schematics; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.schematics (
    site integer NOT NULL,
    id text NOT NULL,
    document json NOT NULL,
    saved_by text NOT NULL,
    saved_at timestamp with time zone DEFAULT now() NOT NULL,
    revision bigint DEFAULT nextval('public.schematic_revisions'::regclass) NOT NULL,
    background json,
    drawing bytea
);


--
-- Name: sessions; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.sessions (
    secret_hash bytea NOT NULL,
    user_name text NOT NULL,
    expires_at timestamp with time zone NOT NULL
);


--
-- Name: settings; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.settings (
    site integer NOT NULL,
    point text NOT NULL,
    setting jsonb NOT NULL
);


--
-- Name: site_files; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.site_files (
    id bigint NOT NULL,
    site integer NOT NULL,
    name text NOT NULL,
    data bytea NOT NULL,
    uploaded_by text NOT NULL,
    uploaded_at timestamp with time zone DEFAULT now() NOT NULL
);


--
-- Name: site_files_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.site_files ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.site_files_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: site_log; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.site_log (
    sequence bigint NOT NULL,
    site integer NOT NULL,
    "time" timestamp with time zone NOT NULL,
    point text NOT NULL,
    program text NOT NULL,
    text text NOT NULL
);


--
-- Name: site_log_sequence_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.site_log ALTER COLUMN sequence ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.site_log_sequence_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: site_revisions; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.site_revisions (
    site integer NOT NULL,
    revision integer NOT NULL,
    document json NOT NULL,
    saved_by text NOT NULL,
    saved_at timestamp with time zone DEFAULT now() NOT NULL
);


--
-- Name: sites; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.sites (
    key integer NOT NULL,
    id text NOT NULL,
    revision integer NOT NULL,
    alive_at timestamp with time zone,
    removed_at timestamp with time zone
);


--
-- Name: sites_key_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.sites ALTER COLUMN key ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.sites_key_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: spool_cursors; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.spool_cursors (
    spool text NOT NULL,
    sequence bigint NOT NULL
);


--
-- Name: spool_rejects; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.spool_rejects (
    spool text NOT NULL,
    sequence bigint NOT NULL,
    payload bytea NOT NULL,
    error text NOT NULL,
    rejected_at timestamp with time zone DEFAULT now() NOT NULL
);


--
-- Name: tokens; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.tokens (
    id bigint NOT NULL,
    secret_hash bytea NOT NULL,
    name text NOT NULL,
    role text NOT NULL,
    sites text[] NOT NULL,
    created_by text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    expires_at timestamp with time zone
);


--
-- Name: tokens_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.tokens ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.tokens_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: trend_views; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.trend_views (
    id bigint NOT NULL,
    site integer NOT NULL,
    name text NOT NULL,
    points text[] NOT NULL,
    range text NOT NULL,
    starts_at timestamp with time zone,
    ends_at timestamp with time zone,
    saved_by text NOT NULL,
    saved_at timestamp with time zone DEFAULT now() NOT NULL,
    CONSTRAINT trend_views_check CHECK ((((range = ''::text) = (starts_at IS NOT NULL)) AND ((range = ''::text) = (ends_at IS NOT NULL))))
);


--
-- Name: trend_views_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.trend_views ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.trend_views_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: users; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.users (
    name text NOT NULL,
    role text NOT NULL,
    sites text[] NOT NULL,
    password_hash text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    subject text,
    totp_secret text,
    totp_step bigint DEFAULT 0 NOT NULL
);


--
-- Name: weather_days; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.weather_days (
    station integer NOT NULL,
    day date NOT NULL,
    mean double precision NOT NULL
);


--
-- Name: daily_consumption; Type: VIEW; Schema: reporting; Owner: -
--

CREATE VIEW reporting.daily_consumption AS
 WITH waiting AS MATERIALIZED (
         SELECT unseen.site,
            min(unseen.first_at) AS first_at
           FROM ( SELECT history_changes.site,
                    history_changes.first_at
                   FROM public.history_changes
                UNION ALL
                 SELECT history_journal.site,
                    history_journal.first_at
                   FROM public.history_journal) unseen
          GROUP BY unseen.site
        )
 SELECT s.id AS site,
    p.address,
    d.day,
    to_timestamp((((d.starts)::numeric / 1000.0))::double precision) AS starts_at,
    d.value,
    m.unit,
    (ARRAY['measured'::text, 'interpolated'::text, 'estimated'::text, 'missing'::text])[(d.quality + 1)] AS quality,
    NULLIF(m.medium, ''::text) AS medium,
    m.main,
    ((s.revision <> ms.revision) OR COALESCE(((w.first_at <= m.horizon) OR ((w.first_at IS NOT NULL) AND (d.ends > m.settled))), false)) AS provisional
   FROM (((((public.meter_days d
     JOIN public.meters m USING (site, point))
     JOIN public.meter_sites ms USING (site))
     LEFT JOIN waiting w USING (site))
     JOIN public.sites s ON ((s.key = d.site)))
     JOIN public.points p ON (((p.site = d.site) AND (p.key = d.point))))
  WHERE (m.fingerprint IS NOT NULL);


--
-- Name: meters; Type: VIEW; Schema: reporting; Owner: -
--

CREATE VIEW reporting.meters AS
 SELECT s.id AS site,
    ms.name AS site_name,
    p.address,
    m.text,
    m.unit,
    NULLIF(m.medium, ''::text) AS medium,
    NULLIF(m.parent, ''::text) AS parent,
    m.virtual,
    m.main
   FROM (((public.meters m
     JOIN public.meter_sites ms USING (site))
     JOIN public.sites s ON ((s.key = m.site)))
     JOIN public.points p ON (((p.site = m.site) AND (p.key = m.point))))
  WHERE (m.fingerprint IS NOT NULL);


--
-- Data for Name: alarm_events; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.alarm_events (id, alarm, "time", kind, severity, priority, text, facts, value, actor, comment, assignee, hold, until, cause, waited, received_at, request_key) FROM stdin;
1	1	2026-01-01 23:00:00+00	raised	alarm	high	TV: 95.25 °C is above the alarm limit of 90 °C	{"unit": "°C", "limit": 90, "value": 95.25, "subject": "TV"}	95.25					\N	0	\N	\N	
2	1	2026-01-02 23:00:00+00	cleared	alarm	high	TV: 95.25 °C is above the alarm limit of 90 °C	{"unit": "°C", "limit": 90, "value": 95.25, "subject": "TV"}	-0.125					\N	0	\N	\N	
3	1	2026-12-20 09:30:32.653+00	acknowledged	alarm	high	TV: 95.25 °C is above the alarm limit of 90 °C	{"unit": "°C", "limit": 90, "value": 95.25, "subject": "TV"}	\N	admin-token	Fühler getauscht			\N	0	0.028	\N	
\.


--
-- Data for Name: alarms; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.alarms (id, site, point, device, condition, superseded, level, severity, facts, class, priority, instruction, plant, suppressed_by, count, raised_at, last_raised_at, stood_since, cleared_at, attention_at, shown, acknowledged_at, acknowledged_by, comment, assignee, hold, hold_until, hold_by, hold_note, hold_cause, hold_severity) FROM stdin;
1	1	TV		high	f		alarm	{"unit": "°C", "limit": 90, "value": 95.25, "subject": "TV"}	fault	high			null	1	2026-01-01 23:00:00+00	2026-01-01 23:00:00+00	2026-01-01 23:00:00+00	2026-01-02 23:00:00+00	2026-12-20 09:30:32.625+00	t	2026-12-20 09:30:32.653+00	admin-token	Fühler getauscht			\N			0	
\.


--
-- Data for Name: audit_trail; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.audit_trail (id, "time", actor, client, action, site, subject, done, detail) FROM stdin;
1	2026-12-20 09:30:32.586+00	admin-token	127.0.0.1	Upload a shared calendar		/api/v1/calendars/ferien	t	
2	2026-12-20 09:30:32.615+00	admin-token	127.0.0.1	Save a site document	0042	/api/v1/sites/0042	t	revision 1 of site 0042
3	2026-12-20 09:30:32.622+00	admin-token	127.0.0.1	Save a site document	a	/api/v1/sites/a	t	revision 1 of site a
4	2026-12-20 09:30:32.633+00	admin-token	127.0.0.1	Add readings	0042	/api/v1/sites/0042/readings	t	
5	2026-12-20 09:30:32.645+00	admin-token	127.0.0.1	Compact history		/api/v1/history/compact	t	
6	2026-12-20 09:30:32.657+00	admin-token	127.0.0.1	Acknowledge an alarm		/api/v1/alarms/1/acknowledge	t	
\.


--
-- Data for Name: cluster_channel; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.cluster_channel (name) FROM stdin;
lzh_9c1ea064d9cb4da59e36421da470b582
\.


--
-- Data for Name: cluster_servers; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.cluster_servers (number, session, name, version, beat, joined_at) FROM stdin;
\.


--
-- Data for Name: cluster_sites; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.cluster_sites (site, server, late) FROM stdin;
\.


--
-- Data for Name: commands; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.commands (sequence, id, site, point, "time", actor, action, value, state, old_value, old_state, result, refusal, detail) FROM stdin;
1	NGBV6ZSBDZ3Y4DTGGXSMBD4MMX	1	SW	2026-12-20 09:30:32.658+00	admin-token		21		\N		done		
\.


--
-- Data for Name: goose_db_version; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.goose_db_version (id, version_id, is_applied, tstamp) FROM stdin;
1	0	t	2026-12-20 09:30:31.941733
2	1	t	2026-12-20 09:30:31.951167
3	2	t	2026-12-20 09:30:31.968386
4	3	t	2026-12-20 09:30:31.972034
5	4	t	2026-12-20 09:30:31.979354
6	5	t	2026-12-20 09:30:31.984734
7	6	t	2026-12-20 09:30:31.988287
8	7	t	2026-12-20 09:30:31.989568
9	8	t	2026-12-20 09:30:31.994106
10	9	t	2026-12-20 09:30:31.995444
11	10	t	2026-12-20 09:30:32.014202
12	11	t	2026-12-20 09:30:32.015635
13	12	t	2026-12-20 09:30:32.017902
14	13	t	2026-12-20 09:30:32.024947
15	14	t	2026-12-20 09:30:32.026507
16	15	t	2026-12-20 09:30:32.028961
17	16	t	2026-12-20 09:30:32.030809
18	17	t	2026-12-20 09:30:32.033751
19	18	t	2026-12-20 09:30:32.034573
20	19	t	2026-12-20 09:30:32.03604
21	20	t	2026-12-20 09:30:32.039375
22	21	t	2026-12-20 09:30:32.040201
\.


--
-- Data for Name: history_changes; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.history_changes (id, site, point, first_at) FROM stdin;
\.


--
-- Data for Name: history_chunks; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.history_chunks (site, point, first_at, last_at, min, max, mean, good, count, last_sample, data) FROM stdin;
1	0	1767222000000	1767308400000	61.5	95.25	78.375	2	2	\\x010102ea9401	\\x010255007347ed367300709914000000400e06b8e1a50100350f1be2
1	3	1767222000000	1767308400000	990	998	994	2	2	\\x010100cc0f	\\x010255007347ed367300709914000000000bde172000749a5e84
\.


--
-- Data for Name: history_journal; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.history_journal (id, first_at, last_at, written_at, site, block, count, batch) FROM stdin;
2	1767394800000	1767394800000	2026-12-20 09:30:32.646464+00	1	0	2	\\x01022380c6838ff066f90110040a
3	1797759032658	1797759032658	2026-12-20 09:30:32.659074+00	1	0	1	\\x01013002a4f5ceacd2682a
\.


--
-- Data for Name: history_watches; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.history_watches (site, point) FROM stdin;
\.


--
-- Data for Name: installation; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.installation (id) FROM stdin;
3bb05181-69be-4fe7-ac00-a313c0ce08ee
\.


--
-- Data for Name: library; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.library (id, kind, name, content, saved_by, saved_at) FROM stdin;
1	calendar	ferien	[{"from":"2099-08-03","to":"2099-08-03","day":"vacation","text":"Sommer"}]	admin-token	2026-12-20 09:30:32.556+00
\.


--
-- Data for Name: logbook_entries; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.logbook_entries (id, site, "time", point, text, written_by, stored_at, key) FROM stdin;
1	1	2026-12-20 09:30:32.667087+00		Brenner gereinigt	admin-token	2026-12-20 09:30:32.66808+00	\N
\.


--
-- Data for Name: maintenance_windows; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.maintenance_windows (id, site, plant, starts_at, ends_at, planned_end, reason, created_by, created_at, ended_by, begun) FROM stdin;
\.


--
-- Data for Name: meter_corrections; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.meter_corrections (id, site, point, follows, action, withdraws, verdict, first_at, last_at, previous, value, figure, old_serial, new_serial, reason, made_by, made_at) FROM stdin;
\.


--
-- Data for Name: meter_days; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.meter_days (site, point, starts, ends, value, digest, change, changed_at, day, quality, marks) FROM stdin;
\.


--
-- Data for Name: meter_findings; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.meter_findings (site, point, first_at, last_at, previous_at, previous, value, booked, verdict) FROM stdin;
\.


--
-- Data for Name: meter_sites; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.meter_sites (site, revision, name) FROM stdin;
\.


--
-- Data for Name: meters; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.meters (site, point, text, unit, medium, parent, virtual, main, fingerprint, horizon, settled) FROM stdin;
\.


--
-- Data for Name: nodes; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.nodes (site, contact) FROM stdin;
2	{"time": 1797759032767, "hello": {"node": "22ASA4CFVVALP3MQSLPOMF73NP", "stamp": 0, "version": "(devel)", "platform": "linux/amd64"}, "status": {"stamp": 0, "backlog": 0, "spool_bytes": 0}, "address": "127.0.0.1"}
\.


--
-- Data for Name: notification_calls; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.notification_calls (topic, call) FROM stdin;
\.


--
-- Data for Name: notification_channels; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.notification_channels (channel, delivered_at, failing_since, failed_at, error) FROM stdin;
\.


--
-- Data for Name: notification_config; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.notification_config (single, document, saved_by, saved_at) FROM stdin;
t	{"channels":[{"id":"sms","webhook":{"url":"https://sms.example.org/send","secret":"sixteen characters"}}]}	admin-token	2026-12-20 09:30:32.703197+00
\.


--
-- Data for Name: notification_outbox; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.notification_outbox (id, key, created_at, receiver, channel, address, kind, topic, vital, awaits, content, state, attempts, due_at, tried_at, error, resent_by) FROM stdin;
\.


--
-- Data for Name: planned_changes; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.planned_changes (id, site, kind, subject, content, activate_at, planned_by, outcome, detail) FROM stdin;
1	1	parameters	TV	{"limits": {"alarm_high": 85}}	2098-12-31 23:00:00+00	admin-token	waiting	
\.


--
-- Data for Name: points; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.points (site, key, address) FROM stdin;
1	0	TV
1	1	SW
1	2	SB
1	3	EZ
2	0	SW
\.


--
-- Data for Name: program_states; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.program_states (site, program, state) FROM stdin;
1	LICHT	{"id": "LICHT", "since": 1797759032610}
\.


--
-- Data for Name: protocol_files; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.protocol_files (path, content) FROM stdin;
\.


--
-- Data for Name: push_key; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.push_key (single, public, private) FROM stdin;
\.


--
-- Data for Name: push_subscriptions; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.push_subscriptions (id, user_name, endpoint, p256dh, auth, created_at, delivered) FROM stdin;
\.


--
-- Data for Name: schematic_drafts; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.schematic_drafts (site, id, document, background, drawing, revision, base, saved_by, saved_at) FROM stdin;
\.


--
-- Data for Name: schematic_templates; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.schematic_templates (id, document, revision, saved_by, saved_at) FROM stdin;
\.


--
-- Data for Name: schematics; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.schematics (site, id, document, saved_by, saved_at, revision, background, drawing) FROM stdin;
1	kessel	{"id":"kessel","size":[600,400]}	admin-token	2026-12-20 09:30:32.664257+00	1	{"type":"image/svg+xml","width":90,"height":60,"digest":"f0610db64943eef0"}	\\x3c73766720786d6c6e733d22687474703a2f2f7777772e77332e6f72672f323030302f7376672220786d6c6e733a786c696e6b3d22687474703a2f2f7777772e77332e6f72672f313939392f786c696e6b222076696577426f783d22302030203930203630223e3c636972636c6520723d2237222f3e3c2f7376673e
\.


--
-- Data for Name: sessions; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.sessions (secret_hash, user_name, expires_at) FROM stdin;
\.


--
-- Data for Name: settings; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.settings (site, point, setting) FROM stdin;
1	SW	{"time": 1797759032658, "actor": "admin-token", "point": "SW", "nominal": 21}
\.


--
-- Data for Name: site_files; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.site_files (id, site, name, data, uploaded_by, uploaded_at) FROM stdin;
\.


--
-- Data for Name: site_log; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.site_log (sequence, site, "time", point, program, text) FROM stdin;
\.


--
-- Data for Name: site_revisions; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.site_revisions (site, revision, document, saved_by, saved_at) FROM stdin;
1	1	{"id":"0042","name":"Grundschule Süd","timezone":"Europe/Berlin","region":"DE-BY","devices":[{"id":"unused","driver":"modbus","connect":"tcp://192.0.2.1:502","options":{"unit":3}}],"points":[{"address":"TV","kind":"measurement","unit":"°C","limits":{"alarm_high":90}},{"address":"SW","kind":"setpoint","unit":"°C","limits":{"alarm_high":25},"range":[5,28]},{"address":"SB","kind":"switch"},{"address":"EZ","kind":"counter","unit":"kWh","rollover":1000}],"programs":[{"id":"LICHT","base":"week","cyclic":true,"steps":[{"days":["vacation"],"at":"05:30","point":"SB","value":"EIN"}]}],"calendars":["ferien"]}	admin-token	2026-12-20 09:30:32.58966+00
2	1	{"id":"a","node":true,"points":[{"address":"SW","kind":"setpoint","limits":{"alarm_high":25}}]}	admin-token	2026-12-20 09:30:32.616503+00
\.


--
-- Data for Name: sites; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.sites (key, id, revision, alive_at, removed_at) FROM stdin;
1	0042	1	\N	\N
2	a	1	\N	\N
\.


--
-- Data for Name: spool_cursors; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.spool_cursors (spool, sequence) FROM stdin;
TCLRD6IIGFPPASBKK7D4G7BTZ7	15
\.


--
-- Data for Name: spool_rejects; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.spool_rejects (spool, sequence, payload, error, rejected_at) FROM stdin;
\.


--
-- Data for Name: tokens; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.tokens (id, secret_hash, name, role, sites, created_by, created_at, expires_at) FROM stdin;
1	\\x3230786ce517bb100b2ee86aff492c4993bfd9f99476d351350adf9de85b6c60	node	node	{a}	admin-token	2026-12-20 09:30:32.706943+00	\N
\.


--
-- Data for Name: trend_views; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.trend_views (id, site, name, points, range, starts_at, ends_at, saved_by, saved_at) FROM stdin;
1	1	Kessel	{TV}	24h	\N	\N	admin-token	2026-12-20 09:30:32.669637+00
\.


--
-- Data for Name: users; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.users (name, role, sites, password_hash, created_at, subject, totp_secret, totp_step) FROM stdin;
admin	admin	{*}	$argon2id$v=19$m=19456,t=2,p=1$Lw2txL+6FDRpni+Z+pW/QQ$EP55TC8o9N49Cvb8dsGgEaqQLzY1L+lgHyDiOqeWd/U	2026-12-20 09:30:32.47563+00	\N	\N	0
nachtschicht	operator	{0042}	$argon2id$v=19$m=19456,t=2,p=1$HcBKMDp4fERFTe88lsrdzA$DXeUBfM/PfzrORLro+JqquAz3ktUst9Ityk30o/+fTA	2026-12-20 09:30:32.701856+00	\N	\N	0
\.


--
-- Data for Name: weather_days; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.weather_days (station, day, mean) FROM stdin;
\.


--
-- Name: alarm_events_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.alarm_events_id_seq', 3, true);


--
-- Name: audit_trail_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.audit_trail_id_seq', 6, true);


--
-- Name: cluster_servers_number_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.cluster_servers_number_seq', 1, false);


--
-- Name: commands_sequence_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.commands_sequence_seq', 1, true);


--
-- Name: goose_db_version_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.goose_db_version_id_seq', 22, true);


--
-- Name: history_changes_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.history_changes_id_seq', 1, false);


--
-- Name: history_journal_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.history_journal_id_seq', 3, true);


--
-- Name: library_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.library_id_seq', 1, true);


--
-- Name: logbook_entries_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.logbook_entries_id_seq', 1, true);


--
-- Name: maintenance_windows_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.maintenance_windows_id_seq', 1, false);


--
-- Name: meter_changes; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.meter_changes', 1, false);


--
-- Name: meter_corrections_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.meter_corrections_id_seq', 1, false);


--
-- Name: notification_outbox_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.notification_outbox_id_seq', 1, false);


--
-- Name: planned_changes_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.planned_changes_id_seq', 1, true);


--
-- Name: point_key_floor; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.point_key_floor', 0, false);


--
-- Name: push_subscriptions_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.push_subscriptions_id_seq', 1, false);


--
-- Name: schematic_revisions; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.schematic_revisions', 1, true);


--
-- Name: site_files_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.site_files_id_seq', 1, false);


--
-- Name: site_log_sequence_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.site_log_sequence_seq', 1, false);


--
-- Name: sites_key_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.sites_key_seq', 2, true);


--
-- Name: tokens_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.tokens_id_seq', 1, true);


--
-- Name: trend_views_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.trend_views_id_seq', 1, true);


--
-- Name: alarm_events alarm_events_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.alarm_events
    ADD CONSTRAINT alarm_events_pkey PRIMARY KEY (id);


--
-- Name: alarms alarms_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.alarms
    ADD CONSTRAINT alarms_pkey PRIMARY KEY (id);


--
-- Name: audit_trail audit_trail_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.audit_trail
    ADD CONSTRAINT audit_trail_pkey PRIMARY KEY (id);


--
-- Name: cluster_servers cluster_servers_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.cluster_servers
    ADD CONSTRAINT cluster_servers_pkey PRIMARY KEY (number);


--
-- Name: cluster_servers cluster_servers_session_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.cluster_servers
    ADD CONSTRAINT cluster_servers_session_key UNIQUE (session);


--
-- Name: cluster_sites cluster_sites_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.cluster_sites
    ADD CONSTRAINT cluster_sites_pkey PRIMARY KEY (site);


--
-- Name: commands commands_id_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.commands
    ADD CONSTRAINT commands_id_key UNIQUE (id);


--
-- Name: commands commands_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.commands
    ADD CONSTRAINT commands_pkey PRIMARY KEY (sequence);


--
-- Name: goose_db_version goose_db_version_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.goose_db_version
    ADD CONSTRAINT goose_db_version_pkey PRIMARY KEY (id);


--
-- Name: history_changes history_changes_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.history_changes
    ADD CONSTRAINT history_changes_pkey PRIMARY KEY (site, point, id);


--
-- Name: history_chunks history_chunks_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.history_chunks
    ADD CONSTRAINT history_chunks_pkey PRIMARY KEY (site, point, first_at);


--
-- Name: history_journal history_journal_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.history_journal
    ADD CONSTRAINT history_journal_pkey PRIMARY KEY (site, block, id);


--
-- Name: history_watches history_watches_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.history_watches
    ADD CONSTRAINT history_watches_pkey PRIMARY KEY (site, point);


--
-- Name: library library_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.library
    ADD CONSTRAINT library_pkey PRIMARY KEY (id);


--
-- Name: logbook_entries logbook_entries_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.logbook_entries
    ADD CONSTRAINT logbook_entries_pkey PRIMARY KEY (id);


--
-- Name: logbook_entries logbook_entries_site_key_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.logbook_entries
    ADD CONSTRAINT logbook_entries_site_key_key UNIQUE (site, key);


--
-- Name: maintenance_windows maintenance_windows_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.maintenance_windows
    ADD CONSTRAINT maintenance_windows_pkey PRIMARY KEY (id);


--
-- Name: meter_corrections meter_corrections_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.meter_corrections
    ADD CONSTRAINT meter_corrections_pkey PRIMARY KEY (id);


--
-- Name: meter_corrections meter_corrections_site_point_follows_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.meter_corrections
    ADD CONSTRAINT meter_corrections_site_point_follows_key UNIQUE (site, point, follows);


--
-- Name: meter_corrections meter_corrections_withdraws_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.meter_corrections
    ADD CONSTRAINT meter_corrections_withdraws_key UNIQUE (withdraws);


--
-- Name: meter_days meter_days_change_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.meter_days
    ADD CONSTRAINT meter_days_change_key UNIQUE (change);


--
-- Name: meter_days meter_days_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.meter_days
    ADD CONSTRAINT meter_days_pkey PRIMARY KEY (site, point, day);


--
-- Name: meter_findings meter_findings_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.meter_findings
    ADD CONSTRAINT meter_findings_pkey PRIMARY KEY (site, point, first_at, verdict);


--
-- Name: meter_sites meter_sites_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.meter_sites
    ADD CONSTRAINT meter_sites_pkey PRIMARY KEY (site);


--
-- Name: meters meters_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.meters
    ADD CONSTRAINT meters_pkey PRIMARY KEY (site, point);


--
-- Name: nodes nodes_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.nodes
    ADD CONSTRAINT nodes_pkey PRIMARY KEY (site);


--
-- Name: notification_calls notification_calls_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.notification_calls
    ADD CONSTRAINT notification_calls_pkey PRIMARY KEY (topic);


--
-- Name: notification_channels notification_channels_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.notification_channels
    ADD CONSTRAINT notification_channels_pkey PRIMARY KEY (channel);


--
-- Name: notification_config notification_config_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.notification_config
    ADD CONSTRAINT notification_config_pkey PRIMARY KEY (single);


--
-- Name: notification_outbox notification_outbox_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.notification_outbox
    ADD CONSTRAINT notification_outbox_pkey PRIMARY KEY (id);


--
-- Name: planned_changes planned_changes_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.planned_changes
    ADD CONSTRAINT planned_changes_pkey PRIMARY KEY (id);


--
-- Name: points points_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.points
    ADD CONSTRAINT points_pkey PRIMARY KEY (site, key);


--
-- Name: points points_site_address_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.points
    ADD CONSTRAINT points_site_address_key UNIQUE (site, address);


--
-- Name: program_states program_states_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.program_states
    ADD CONSTRAINT program_states_pkey PRIMARY KEY (site, program);


--
-- Name: protocol_files protocol_files_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.protocol_files
    ADD CONSTRAINT protocol_files_pkey PRIMARY KEY (path);


--
-- Name: push_key push_key_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.push_key
    ADD CONSTRAINT push_key_pkey PRIMARY KEY (single);


--
-- Name: push_subscriptions push_subscriptions_endpoint_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.push_subscriptions
    ADD CONSTRAINT push_subscriptions_endpoint_key UNIQUE (endpoint);


--
-- Name: push_subscriptions push_subscriptions_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.push_subscriptions
    ADD CONSTRAINT push_subscriptions_pkey PRIMARY KEY (id);


--
-- Name: schematic_drafts schematic_drafts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.schematic_drafts
    ADD CONSTRAINT schematic_drafts_pkey PRIMARY KEY (site, id);


--
-- Name: schematic_templates schematic_templates_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.schematic_templates
    ADD CONSTRAINT schematic_templates_pkey PRIMARY KEY (id);


--
-- Name: schematics schematics_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.schematics
    ADD CONSTRAINT schematics_pkey PRIMARY KEY (site, id);


--
-- Name: sessions sessions_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (secret_hash);


--
-- Name: settings settings_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.settings
    ADD CONSTRAINT settings_pkey PRIMARY KEY (site, point);


--
-- Name: site_files site_files_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.site_files
    ADD CONSTRAINT site_files_pkey PRIMARY KEY (id);


--
-- Name: site_files site_files_site_name_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.site_files
    ADD CONSTRAINT site_files_site_name_key UNIQUE (site, name);


--
-- Name: site_log site_log_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.site_log
    ADD CONSTRAINT site_log_pkey PRIMARY KEY (site, sequence);


--
-- Name: site_revisions site_revisions_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.site_revisions
    ADD CONSTRAINT site_revisions_pkey PRIMARY KEY (site, revision);


--
-- Name: sites sites_id_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sites
    ADD CONSTRAINT sites_id_key UNIQUE (id);


--
-- Name: sites sites_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sites
    ADD CONSTRAINT sites_pkey PRIMARY KEY (key);


--
-- Name: spool_cursors spool_cursors_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.spool_cursors
    ADD CONSTRAINT spool_cursors_pkey PRIMARY KEY (spool);


--
-- Name: spool_rejects spool_rejects_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.spool_rejects
    ADD CONSTRAINT spool_rejects_pkey PRIMARY KEY (spool, sequence);


--
-- Name: tokens tokens_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_pkey PRIMARY KEY (id);


--
-- Name: tokens tokens_secret_hash_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.tokens
    ADD CONSTRAINT tokens_secret_hash_key UNIQUE (secret_hash);


--
-- Name: trend_views trend_views_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.trend_views
    ADD CONSTRAINT trend_views_pkey PRIMARY KEY (id);


--
-- Name: users users_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (name);


--
-- Name: users users_subject_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_subject_key UNIQUE (subject);


--
-- Name: weather_days weather_days_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.weather_days
    ADD CONSTRAINT weather_days_pkey PRIMARY KEY (station, day);


--
-- Name: alarm_events_by_alarm; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX alarm_events_by_alarm ON public.alarm_events USING btree (alarm, id);


--
-- Name: alarm_events_by_time; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX alarm_events_by_time ON public.alarm_events USING btree ("time");


--
-- Name: alarms_by_site; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX alarms_by_site ON public.alarms USING btree (site, id);


--
-- Name: alarms_current; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX alarms_current ON public.alarms USING btree (site, point, device, condition) WHERE (NOT superseded);


--
-- Name: alarms_held; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX alarms_held ON public.alarms USING btree (hold_until) WHERE (hold <> ''::text);


--
-- Name: alarms_open; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX alarms_open ON public.alarms USING btree (site) WHERE ((cleared_at IS NULL) OR (acknowledged_at IS NULL));


--
-- Name: audit_trail_by_site; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX audit_trail_by_site ON public.audit_trail USING btree (site, id);


--
-- Name: commands_by_point; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX commands_by_point ON public.commands USING btree (site, point, sequence);


--
-- Name: commands_pending; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX commands_pending ON public.commands USING btree (site) WHERE (result = 'pending'::text);


--
-- Name: logbook_entries_site_time_id_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX logbook_entries_site_time_id_idx ON public.logbook_entries USING btree (site, "time", id);


--
-- Name: maintenance_windows_by_site; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX maintenance_windows_by_site ON public.maintenance_windows USING btree (site, ends_at);


--
-- Name: maintenance_windows_waiting; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX maintenance_windows_waiting ON public.maintenance_windows USING btree (starts_at) WHERE (NOT begun);


--
-- Name: notification_outbox_by_time; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX notification_outbox_by_time ON public.notification_outbox USING btree (created_at);


--
-- Name: notification_outbox_waiting; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX notification_outbox_waiting ON public.notification_outbox USING btree (channel, due_at) WHERE (state = ANY (ARRAY['pending'::text, 'sending'::text]));


--
-- Name: planned_changes_by_subject; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX planned_changes_by_subject ON public.planned_changes USING btree (site, kind, subject);


--
-- Name: planned_changes_waiting; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX planned_changes_waiting ON public.planned_changes USING btree (activate_at) WHERE (outcome = 'waiting'::text);


--
-- Name: trend_views_by_name; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX trend_views_by_name ON public.trend_views USING btree (site, name);


--
-- Name: alarms announce; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER announce AFTER INSERT OR UPDATE ON public.alarms FOR EACH ROW WHEN (starts_with(current_setting('application_name'::text), 'lzh cluster '::text)) EXECUTE FUNCTION public.announce_change('alarm');


--
-- Name: library announce; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER announce AFTER INSERT ON public.library FOR EACH STATEMENT EXECUTE FUNCTION public.announce_change('sites');


--
-- Name: notification_config announce; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER announce AFTER INSERT OR UPDATE ON public.notification_config FOR EACH STATEMENT EXECUTE FUNCTION public.announce_change('notification');


--
-- Name: schematic_templates announce; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER announce AFTER INSERT OR DELETE OR UPDATE ON public.schematic_templates FOR EACH STATEMENT EXECUTE FUNCTION public.announce_change('templates');


--
-- Name: schematics announce; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER announce AFTER INSERT OR DELETE OR UPDATE ON public.schematics FOR EACH ROW EXECUTE FUNCTION public.announce_change('schematics');


--
-- Name: sessions announce; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER announce AFTER DELETE OR UPDATE ON public.sessions FOR EACH ROW EXECUTE FUNCTION public.announce_change('access');


--
-- Name: sites announce; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER announce AFTER UPDATE OF revision, removed_at ON public.sites FOR EACH ROW EXECUTE FUNCTION public.announce_change('sites');


--
-- Name: tokens announce; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER announce AFTER DELETE OR UPDATE ON public.tokens FOR EACH ROW EXECUTE FUNCTION public.announce_change('access');


--
-- Name: users announce; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER announce AFTER DELETE OR UPDATE ON public.users FOR EACH ROW EXECUTE FUNCTION public.announce_change('access');


--
-- Name: audit_trail stay; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER stay BEFORE DELETE OR UPDATE OR TRUNCATE ON public.audit_trail FOR EACH STATEMENT EXECUTE FUNCTION public.audit_trail_stays();


--
-- Name: meter_corrections stay; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER stay BEFORE DELETE OR UPDATE OR TRUNCATE ON public.meter_corrections FOR EACH STATEMENT EXECUTE FUNCTION public.meter_corrections_stay();


--
-- Name: alarm_events alarm_events_alarm_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.alarm_events
    ADD CONSTRAINT alarm_events_alarm_fkey FOREIGN KEY (alarm) REFERENCES public.alarms(id);


--
-- Name: alarms alarms_known_site_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.alarms
    ADD CONSTRAINT alarms_known_site_fkey FOREIGN KEY (known_site) REFERENCES public.sites(key);


--
-- Name: commands commands_site_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.commands
    ADD CONSTRAINT commands_site_fkey FOREIGN KEY (site) REFERENCES public.sites(key);


--
-- Name: logbook_entries logbook_entries_site_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.logbook_entries
    ADD CONSTRAINT logbook_entries_site_fkey FOREIGN KEY (site) REFERENCES public.sites(key);


--
-- Name: maintenance_windows maintenance_windows_site_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.maintenance_windows
    ADD CONSTRAINT maintenance_windows_site_fkey FOREIGN KEY (site) REFERENCES public.sites(key);


--
-- Name: meter_corrections meter_corrections_site_point_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.meter_corrections
    ADD CONSTRAINT meter_corrections_site_point_fkey FOREIGN KEY (site, point) REFERENCES public.points(site, key);


--
-- Name: meter_corrections meter_corrections_withdraws_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.meter_corrections
    ADD CONSTRAINT meter_corrections_withdraws_fkey FOREIGN KEY (withdraws) REFERENCES public.meter_corrections(id);


--
-- Name: meter_sites meter_sites_site_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.meter_sites
    ADD CONSTRAINT meter_sites_site_fkey FOREIGN KEY (site) REFERENCES public.sites(key);


--
-- Name: meters meters_site_point_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.meters
    ADD CONSTRAINT meters_site_point_fkey FOREIGN KEY (site, point) REFERENCES public.points(site, key);


--
-- Name: nodes nodes_site_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.nodes
    ADD CONSTRAINT nodes_site_fkey FOREIGN KEY (site) REFERENCES public.sites(key);


--
-- Name: planned_changes planned_changes_site_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.planned_changes
    ADD CONSTRAINT planned_changes_site_fkey FOREIGN KEY (site) REFERENCES public.sites(key);


--
-- Name: points points_site_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.points
    ADD CONSTRAINT points_site_fkey FOREIGN KEY (site) REFERENCES public.sites(key);


--
-- Name: program_states program_states_site_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.program_states
    ADD CONSTRAINT program_states_site_fkey FOREIGN KEY (site) REFERENCES public.sites(key);


--
-- Name: push_subscriptions push_subscriptions_user_name_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.push_subscriptions
    ADD CONSTRAINT push_subscriptions_user_name_fkey FOREIGN KEY (user_name) REFERENCES public.users(name) ON DELETE CASCADE;


--
-- Name: schematic_drafts schematic_drafts_site_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.schematic_drafts
    ADD CONSTRAINT schematic_drafts_site_fkey FOREIGN KEY (site) REFERENCES public.sites(key);


--
-- Name: schematics schematics_site_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.schematics
    ADD CONSTRAINT schematics_site_fkey FOREIGN KEY (site) REFERENCES public.sites(key);


--
-- Name: sessions sessions_user_name_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_user_name_fkey FOREIGN KEY (user_name) REFERENCES public.users(name) ON DELETE CASCADE;


--
-- Name: settings settings_site_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.settings
    ADD CONSTRAINT settings_site_fkey FOREIGN KEY (site) REFERENCES public.sites(key);


--
-- Name: site_files site_files_site_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.site_files
    ADD CONSTRAINT site_files_site_fkey FOREIGN KEY (site) REFERENCES public.sites(key);


--
-- Name: site_log site_log_site_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.site_log
    ADD CONSTRAINT site_log_site_fkey FOREIGN KEY (site) REFERENCES public.sites(key);


--
-- Name: site_revisions site_revisions_site_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.site_revisions
    ADD CONSTRAINT site_revisions_site_fkey FOREIGN KEY (site) REFERENCES public.sites(key);


--
-- Name: trend_views trend_views_site_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.trend_views
    ADD CONSTRAINT trend_views_site_fkey FOREIGN KEY (site) REFERENCES public.sites(key);


--
-- PostgreSQL database dump complete
--


