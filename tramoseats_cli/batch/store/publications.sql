-- What format 5 adds. docs/history.md explains it.

CREATE TABLE publication (
    number INTEGER PRIMARY KEY,
    label TEXT NOT NULL UNIQUE,
    release INTEGER NOT NULL REFERENCES release,
    facts TEXT NOT NULL
);

CREATE TABLE publication_series (
    publication INTEGER NOT NULL REFERENCES publication,
    series INTEGER NOT NULL,
    title TEXT NOT NULL,
    vintage INTEGER NOT NULL REFERENCES vintage,
    frequency INTEGER NOT NULL,
    first INTEGER NOT NULL,
    figures BLOB NOT NULL,
    seal INTEGER NOT NULL,
    PRIMARY KEY (publication, series)
);

CREATE TABLE sdmx (
    series INTEGER NOT NULL,
    vintage INTEGER NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (series, vintage)
);
