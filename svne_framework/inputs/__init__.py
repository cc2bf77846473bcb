"""From a user's arguments to a workload, one way: ask, read, join, complete, check."""
