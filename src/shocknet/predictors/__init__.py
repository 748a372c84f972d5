"""Shortcuts that rank nodes without time stepping."""
