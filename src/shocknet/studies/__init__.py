"""Surges, cascades, reinforcement and the paper's own studies."""
