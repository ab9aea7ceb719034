"""Tables as statistical offices publish them.

There is one question, where the time is, and one rule: a reading is taken only if it accounts for the table.
Otherwise the table is refused, with the cause and the setting that settles it.

A file becomes a `grid`. `axis` finds the time in it, and turns the grid so that the time runs down; from there on a
"row" is a point in time, whichever way the file has it. `body` dates the rows and accounts for those without a date,
`columns` and `keys` say which cells make a series, `titles` names it, and `entries` reads its `figures` and `periods`.
"""
