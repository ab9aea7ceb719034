-- What format 3 adds. docs/history.md explains it.

CREATE TABLE state (
    output TEXT NOT NULL REFERENCES output,
    title TEXT NOT NULL,
    position INTEGER NOT NULL,
    series INTEGER,
    vintage INTEGER REFERENCES vintage,
    state TEXT NOT NULL,
    seal INTEGER NOT NULL,
    PRIMARY KEY (output, title)
);

CREATE TABLE rendering (
    output TEXT PRIMARY KEY REFERENCES output,
    rendering TEXT NOT NULL,
    seal INTEGER NOT NULL
);

CREATE TABLE counter (
    name TEXT PRIMARY KEY,
    value INTEGER NOT NULL
);

ALTER TABLE release ADD seal INTEGER;
ALTER TABLE vintage ADD info TEXT;
ALTER TABLE vintage ADD seal INTEGER;
ALTER TABLE published ADD has_moved INTEGER NOT NULL DEFAULT 0;
ALTER TABLE stale ADD position INTEGER;
ALTER TABLE stale ADD state TEXT;

DROP TABLE pending;
DROP TABLE hold;
CREATE VIEW hold AS SELECT
    output,
    title,
    coalesce(json_extract(state, '$.hold.delivery'), '') AS delivery,
    json_extract(state, '$.hold.reason') AS reason,
    coalesce(json_extract(state, '$.hold.is_accepted'), 0) AS is_accepted
FROM state WHERE json_extract(state, '$.status') IN ('held', 'missing') AND reason IS NOT NULL;
