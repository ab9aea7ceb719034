-- What format 2 adds.

CREATE TABLE acknowledgement (
    series INTEGER NOT NULL,
    topic TEXT NOT NULL,
    grade INTEGER NOT NULL,
    size REAL NOT NULL,
    note TEXT NOT NULL,
    time TEXT NOT NULL,
    PRIMARY KEY (series, topic)
);
