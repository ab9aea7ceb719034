-- Format 1. docs/history.md explains it.

CREATE TABLE release (
    number INTEGER PRIMARY KEY,
    time TEXT NOT NULL,
    command TEXT NOT NULL,
    versions TEXT NOT NULL
);

CREATE TABLE output (
    name TEXT PRIMARY KEY,
    input TEXT NOT NULL
);

CREATE TABLE published (
    output TEXT NOT NULL REFERENCES output,
    title TEXT NOT NULL,
    position INTEGER NOT NULL,
    series INTEGER NOT NULL,
    vintage INTEGER NOT NULL REFERENCES vintage,
    since INTEGER NOT NULL REFERENCES release,
    until INTEGER REFERENCES release
);
CREATE INDEX published_by_output ON published (output, until);
CREATE INDEX published_by_title ON published (title, output);
CREATE INDEX published_by_series ON published (series, since);

CREATE TABLE vintage (
    id INTEGER PRIMARY KEY,
    regressors TEXT REFERENCES regressors,
    version TEXT NOT NULL,
    policy TEXT NOT NULL,
    delivery TEXT NOT NULL,
    checksum INTEGER NOT NULL,
    frequency INTEGER NOT NULL,
    data_start INTEGER NOT NULL,
    first INTEGER NOT NULL,
    observed INTEGER NOT NULL,
    parameters TEXT,
    model TEXT,
    data BLOB NOT NULL,
    figures BLOB NOT NULL,
    details BLOB NOT NULL,
    outputs BLOB
);

CREATE TABLE regressors (
    digest TEXT PRIMARY KEY,
    blocks BLOB NOT NULL
);

CREATE TABLE definition (
    digest TEXT PRIMARY KEY,
    spec TEXT NOT NULL
);

CREATE TABLE hold (
    output TEXT NOT NULL REFERENCES output,
    title TEXT NOT NULL,
    delivery TEXT NOT NULL,
    reason TEXT NOT NULL,
    is_accepted INTEGER NOT NULL,
    PRIMARY KEY (output, title)
);

CREATE TABLE stale (
    release INTEGER NOT NULL REFERENCES release,
    output TEXT NOT NULL REFERENCES output,
    title TEXT NOT NULL,
    reason TEXT NOT NULL,
    is_held INTEGER NOT NULL,
    PRIMARY KEY (release, output, title)
);

CREATE TABLE pending (
    target TEXT NOT NULL,
    temporary TEXT
);
