"""How traffic finds its way through a network, intact or under a failure."""
