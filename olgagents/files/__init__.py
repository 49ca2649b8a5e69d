"""Everything that is read from disk: scenarios, tables and saved runs."""
