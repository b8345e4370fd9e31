-- +goose Up
-- Samples as they arrive, until the compactor folds them into chunks. Where two rows have a sample
-- of the same point and time, the higher id wins, and any row wins over a chunk.
-- Times here and in history_chunks are milliseconds since 1970, both ends included.
CREATE TABLE history_journal (
    id         bigint GENERATED ALWAYS AS IDENTITY,
    first_at   bigint NOT NULL,
    last_at    bigint NOT NULL,
    written_at timestamptz NOT NULL DEFAULT now(),
    site       integer NOT NULL,
    -- The row has only points whose key, divided by 1024, is this number.
    block      integer NOT NULL,
    count      integer NOT NULL,
    batch      bytea NOT NULL,
    PRIMARY KEY (site, block, id)
) WITH (toast_tuple_target = 8160);

-- A run of one point's samples. The chunks of a point never overlap in time.
CREATE TABLE history_chunks (
    site        integer NOT NULL,
    point       integer NOT NULL,
    first_at    bigint NOT NULL,
    last_at     bigint NOT NULL,
    -- Of the good samples; NaN where there is none.
    min         float8 NOT NULL,
    max         float8 NOT NULL,
    mean        float8 NOT NULL,
    good        smallint NOT NULL,
    count       smallint NOT NULL,
    -- The sample at last_at, as a batch of one with key and time 0.
    last_sample bytea NOT NULL,
    data        bytea NOT NULL,
    PRIMARY KEY (site, point, first_at)
) WITH (toast_tuple_target = 8160);

-- Both columns are compact already. They stay in their row where it fits a page.
ALTER TABLE history_journal ALTER batch SET STORAGE EXTERNAL;
ALTER TABLE history_chunks ALTER data SET STORAGE EXTERNAL;
