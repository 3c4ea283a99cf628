-- One dialect serves SQLite and PostgreSQL. Times are milliseconds since 1970, and a "part" is the
-- name of an artifact. A released migration is never edited: its checksum is recorded.

-- One row. Creating a job locks it, so that the queue's limit and session ids hold under races.
CREATE TABLE service (
    singleton BIGINT PRIMARY KEY,
    id TEXT NOT NULL
);

CREATE TABLE programs (
    program_id TEXT PRIMARY KEY,
    elf_sha256 TEXT NOT NULL,
    part TEXT NOT NULL
);

CREATE TABLE requests (
    session_id TEXT PRIMARY KEY,
    -- A hash of the program, the input and the hints.
    content TEXT NOT NULL,
    program_id TEXT NOT NULL,
    -- JSON, emptied when the job ends.
    spec TEXT NOT NULL,
    -- CREATED, PENDING, RUNNING, SUCCEEDED or FAILED.
    status TEXT NOT NULL,
    -- Random, and new each time that a failed job is started again.
    attempt TEXT NOT NULL UNIQUE,
    attempts BIGINT NOT NULL DEFAULT 1,
    -- How often this attempt was stuck in PENDING.
    retries BIGINT NOT NULL DEFAULT 0,
    error TEXT NOT NULL DEFAULT '',
    exit_code BIGINT NOT NULL DEFAULT 0,
    created_at BIGINT NOT NULL,
    started_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    -- The instance that made it PENDING, and when that last worked on it.
    claimant TEXT NOT NULL DEFAULT '',
    attended_at BIGINT NOT NULL DEFAULT 0
);
CREATE INDEX requests_by_status ON requests (status, updated_at);
CREATE INDEX requests_by_age ON requests (created_at, session_id);

CREATE TABLE outbox (
    attempt TEXT PRIMARY KEY,
    queued_at BIGINT NOT NULL
);
CREATE INDEX outbox_by_age ON outbox (queued_at);

-- A backend's work on one stage of an attempt.
CREATE TABLE sessions (
    attempt TEXT NOT NULL,
    stage TEXT NOT NULL,
    session_id TEXT NOT NULL,
    backend TEXT NOT NULL,
    -- RUNNING, COMPLETED or FAILED.
    status TEXT NOT NULL,
    -- The instance that follows it, and until when no other may.
    owner TEXT NOT NULL,
    lease_until BIGINT NOT NULL,
    -- The owners that died since it last got further.
    deaths BIGINT NOT NULL DEFAULT 0,
    -- The part that starts the proof; empty before the first pass has ended.
    statement TEXT NOT NULL DEFAULT '',
    -- The release that did the first pass. No other reads its checkpoints.
    planned_by TEXT NOT NULL DEFAULT '',
    shards BIGINT NOT NULL DEFAULT 0,
    proved_shards BIGINT NOT NULL DEFAULT 0,
    cycles BIGINT NOT NULL DEFAULT 0,
    proved_cycles BIGINT NOT NULL DEFAULT 0,
    -- How often its hints stream was opened, and whether the last reading came to the end.
    readings BIGINT NOT NULL DEFAULT 0,
    is_read BIGINT NOT NULL DEFAULT 0,
    PRIMARY KEY (attempt, stage)
);
CREATE INDEX sessions_by_status ON sessions (status, lease_until);
CREATE INDEX sessions_by_request ON sessions (session_id);

CREATE TABLE shards (
    attempt TEXT NOT NULL,
    -- One more than its index.
    step BIGINT NOT NULL,
    checkpoint TEXT NOT NULL,
    cycles BIGINT NOT NULL,
    proved_cycles BIGINT NOT NULL DEFAULT 0,
    -- Empty until a proof of it has been checked.
    proof TEXT NOT NULL DEFAULT '',
    PRIMARY KEY (attempt, step)
);

CREATE TABLE hint_batches (
    attempt TEXT NOT NULL,
    reading BIGINT NOT NULL,
    sequence BIGINT NOT NULL,
    part TEXT NOT NULL,
    PRIMARY KEY (attempt, reading, sequence)
);

CREATE TABLE receipts (
    attempt TEXT NOT NULL,
    kind TEXT NOT NULL,
    -- Separated by spaces. The receipt is their bytes, joined.
    parts TEXT NOT NULL,
    PRIMARY KEY (attempt, kind)
);

-- Folders of artifacts that are to be deleted.
CREATE TABLE trash (
    folder TEXT NOT NULL,
    due_at BIGINT NOT NULL,
    PRIMARY KEY (folder, due_at)
);
CREATE INDEX trash_by_date ON trash (due_at);
