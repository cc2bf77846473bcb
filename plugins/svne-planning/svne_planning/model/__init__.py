"""The values that planning works on: the network as arcs, demands, paths, costs and results."""
