"""The ledger, the event engine, and what is measured and recorded of a run."""
