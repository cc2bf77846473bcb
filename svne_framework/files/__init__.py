"""Bytes to text and documents, and back to files. Nothing here knows what they mean."""
