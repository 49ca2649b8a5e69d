"""Tables as other programs take them: spreadsheets, Stata and LaTeX."""
