"""The network type, its cleaning and the generators."""
