"""Rank the nodes by vulnerability, with the paper's model."""
