"""Road networks: one-way and two-way streets."""
