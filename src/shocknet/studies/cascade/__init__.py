"""Cascades: nodes that pass their capacity fail."""
