"""What to buy so that a network survives."""
