"""Tables as statistical offices publish them.

There is one question, where the time is, and one rule: a reading is taken only if it accounts for the table.
Otherwise the table is refused, with the cause and the setting that settles it.

1. A `delimited` file, or each of a workbook's `sheets`, becomes a `grid`.
2. `axis` finds the time from each column's `profile` of `stamps`, and turns the grid so that the time runs down.
   From there on a "row" is a point in time, whichever way the file has it.
3. `body` dates the rows, and accounts for those without a date.
4. `columns` and `keys` give each column its role, unless there are `doubts`.
5. `parts` gathers each series' cells under one of the `titles`, and `entries` reads their `figures` and `periods`.
"""
