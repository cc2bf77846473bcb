"""Plugins that ship in the host's wheel. They use only what any other plugin may use."""
