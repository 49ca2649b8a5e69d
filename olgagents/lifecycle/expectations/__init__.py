"""How households see the future, and so this year's prices and their advice."""
