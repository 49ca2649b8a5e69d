"""The one reader of users' tables.

`formats` turns a file or a frame into a `Grid` of cells. `axes` finds the lines that hold periods,
`layout` the table that goes with each, and `names` its series. `panels` selects from a table, and
`reshaping` leaves each series one frequency. `labels`, `periods` and `numbers` interpret cells.
`ages` finds a table that runs by age instead.
"""
