-- What format 4 adds. docs/history.md explains it.

CREATE TABLE logbook (
    release INTEGER NOT NULL,
    time TEXT NOT NULL,
    login TEXT NOT NULL,
    series INTEGER,
    kind TEXT NOT NULL,
    text TEXT NOT NULL
);

CREATE TABLE unheeded (
    digest TEXT PRIMARY KEY
);

ALTER TABLE release ADD login TEXT;
