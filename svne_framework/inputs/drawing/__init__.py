"""All that is drawn by seed. Only the stage `complete` uses it."""
