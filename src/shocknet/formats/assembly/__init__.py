"""From columns to a network: roles, checks and notes."""
