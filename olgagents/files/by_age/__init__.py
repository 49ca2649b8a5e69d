"""Read earnings or survival from a user's table by age."""
