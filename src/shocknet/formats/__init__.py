"""Readers: one module a format, each ending in the same constructor."""
