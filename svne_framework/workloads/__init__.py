"""Where workloads come from: the JSON format, scenarios, and what a reader found."""
