CREATE TABLE signing_keys (
    number     BIGINT PRIMARY KEY,
    sealed     {{blob}} NOT NULL,
    created_at BIGINT NOT NULL
);
