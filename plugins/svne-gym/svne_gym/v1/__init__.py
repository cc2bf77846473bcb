"""Embedding-v1: the environment, and the node embedder that shows an agent the same."""
