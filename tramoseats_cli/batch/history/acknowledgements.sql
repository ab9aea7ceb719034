-- What format 2 adds. It is made with the first acknowledgement, so that a history without one stays at format 1.

CREATE TABLE acknowledgement (
    series INTEGER NOT NULL,
    topic TEXT NOT NULL,
    grade INTEGER NOT NULL,
    size REAL NOT NULL,
    note TEXT NOT NULL,
    time TEXT NOT NULL,
    PRIMARY KEY (series, topic)
);
