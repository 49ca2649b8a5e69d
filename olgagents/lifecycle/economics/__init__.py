"""The model's equations, each written once. docs/lifecycle.md has the same symbols.

`p` is the year's parameters. A kernel passes a `Policy` in their place, so an `@equation` may read
only its fields. A prime marks what is carried out of the year, or is next year's.
"""
