"""From the planner's files to the question that is asked."""
