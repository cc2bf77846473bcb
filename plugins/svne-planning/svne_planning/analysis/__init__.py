"""What a network withstands under a routing: failures, survivability and availability."""
