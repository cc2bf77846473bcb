"""The results as JSON, as sentences, in the terminal, as CSV tables and as a page."""
