"""The link embedder `assured`, which admits a request only if it reaches its availability."""
