"""The model's equations, each written once. docs/lifecycle.md has the same symbols.

`p` is the year's parameters. A kernel passes a record of the `POLICY_FIELDS` in their place, so an
`@equation` may read only those. A prime marks what is carried out of the year, or is next year's.
"""
