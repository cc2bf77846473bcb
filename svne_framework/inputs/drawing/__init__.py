"""Draws by seed what no file gives. Only the stage `complete` uses this package."""
