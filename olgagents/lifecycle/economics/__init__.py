"""The model's equations, each written once. docs/lifecycle.md has the same symbols."""
