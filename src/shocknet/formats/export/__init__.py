"""Writing tables and networks for other programs."""
