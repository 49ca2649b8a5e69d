"""The one reader of users' tables.

`formats` turns a file or a frame into a `Grid` of cells. `axes` finds the lines that hold periods,
`layout` the table that goes with each, and `names` its series. `panels` selects from a table, and
`reshaping` leaves each series one frequency. `labels`, `periods` and `numbers` interpret cells.
For a table that runs by age, `age_axis` finds the line of ages, `bands` interprets its cells, and
`ages` finds the table. Both kinds share `headers`, and the user's `choices`.
"""
