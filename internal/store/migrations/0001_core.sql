CREATE TABLE meta (
    name  TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

CREATE TABLE users (
    number        {{serial}},
    id            TEXT NOT NULL UNIQUE,
    email         TEXT NOT NULL UNIQUE,
    username      TEXT NOT NULL,
    username_key  TEXT UNIQUE,
    name          TEXT NOT NULL,
    first_name    TEXT NOT NULL,
    last_name     TEXT NOT NULL,
    avatar        TEXT NOT NULL,
    language      TEXT NOT NULL,
    timezone      TEXT NOT NULL,
    preferences   TEXT NOT NULL,
    role          TEXT NOT NULL,
    status        TEXT NOT NULL,
    type_code     TEXT NOT NULL,
    origin        TEXT NOT NULL,
    external_id   TEXT NOT NULL,
    legacy_id     TEXT NOT NULL,
    password_hash TEXT NOT NULL,
    totp_secret   {{blob}},
    totp_step     BIGINT NOT NULL,
    epoch         BIGINT NOT NULL,
    unvouched     BOOLEAN NOT NULL,
    exempt_from   BIGINT,
    exempt_until  BIGINT,
    verified_at   BIGINT,
    last_login_at BIGINT,
    created_at    BIGINT NOT NULL,
    updated_at    BIGINT NOT NULL
);

CREATE TABLE identities (
    issuer        TEXT NOT NULL,
    subject       TEXT NOT NULL,
    user_id       TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    provider      TEXT NOT NULL,
    email         TEXT NOT NULL,
    refresh_token {{blob}},
    created_at    BIGINT NOT NULL,
    PRIMARY KEY (issuer, subject)
);
CREATE INDEX identities_by_user ON identities (user_id);

CREATE TABLE sessions (
    id                TEXT PRIMARY KEY,
    user_id           TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    style             TEXT NOT NULL,
    method            TEXT NOT NULL,
    ip                TEXT NOT NULL,
    user_agent        TEXT NOT NULL,
    generation        BIGINT NOT NULL,
    oldest_generation BIGINT NOT NULL,
    used_generation   BIGINT NOT NULL,
    created_at        BIGINT NOT NULL,
    authenticated_at  BIGINT NOT NULL,
    rotated_at        BIGINT NOT NULL,
    last_used_at      BIGINT NOT NULL,
    expires_at        BIGINT NOT NULL,
    ended_at          BIGINT
);
CREATE INDEX sessions_by_user ON sessions (user_id);
CREATE INDEX sessions_by_expiry ON sessions (expires_at);

CREATE TABLE challenges (
    email           TEXT NOT NULL,
    purpose         TEXT NOT NULL,
    user_id         TEXT REFERENCES users (id) ON DELETE CASCADE,
    code_hash       TEXT,
    link_hash       TEXT UNIQUE,
    wrong_codes     BIGINT NOT NULL,
    asked_at        BIGINT,
    code_expires_at BIGINT,
    link_expires_at BIGINT,
    expires_at      BIGINT NOT NULL,
    PRIMARY KEY (email, purpose)
);
CREATE INDEX challenges_by_user ON challenges (user_id);
CREATE INDEX challenges_by_expiry ON challenges (expires_at);

CREATE TABLE counters (
    subject    TEXT NOT NULL,
    scope      TEXT NOT NULL,
    count      BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    PRIMARY KEY (subject, scope)
);
CREATE INDEX counters_by_expiry ON counters (expires_at);

CREATE TABLE known_networks (
    user_id    TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    network    TEXT NOT NULL,
    expires_at BIGINT NOT NULL,
    PRIMARY KEY (user_id, network)
);
CREATE INDEX known_networks_by_expiry ON known_networks (expires_at);

-- No foreign key: the record of an account outlives it, until retention ends.
CREATE TABLE audit_events (
    number     {{serial}},
    at         BIGINT NOT NULL,
    action     TEXT NOT NULL,
    user_id    TEXT NOT NULL,
    email      TEXT NOT NULL,
    actor_id   TEXT NOT NULL,
    actor_name TEXT NOT NULL,
    ip         TEXT NOT NULL,
    user_agent TEXT NOT NULL,
    detail     TEXT NOT NULL
);
CREATE INDEX audit_events_by_user ON audit_events (user_id, number);
CREATE INDEX audit_events_by_time ON audit_events (at);

CREATE TABLE jobs (
    id         TEXT PRIMARY KEY,
    kind       TEXT NOT NULL,
    summary    TEXT NOT NULL,
    payload    {{blob}} NOT NULL,
    dedupe_key TEXT UNIQUE,
    attempts   BIGINT NOT NULL,
    last_error TEXT NOT NULL,
    queued_at  BIGINT NOT NULL,
    run_at     BIGINT NOT NULL,
    failed_at  BIGINT
);
CREATE INDEX jobs_due ON jobs (kind, run_at) WHERE failed_at IS NULL;

CREATE TABLE changes (
    number  {{serial}},
    {{postgres}} xid xid8 NOT NULL DEFAULT pg_current_xact_id(),
    user_id TEXT NOT NULL,
    at      BIGINT NOT NULL
);
{{postgres}} CREATE INDEX changes_by_xid ON changes (xid);
