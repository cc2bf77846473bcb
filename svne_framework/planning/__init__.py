"""A planner's questions about one network: where requests go, and what a failure costs."""
