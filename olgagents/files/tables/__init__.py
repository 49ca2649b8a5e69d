"""The one reader of users' tables.

`delimited` and `workbook` turn a file into a `Grid` of cells, and `source` chooses between them.
`layout` finds the periods and names in a grid; `periods` and `numbers` interpret its cells.
"""
