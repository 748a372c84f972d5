"""The fast solver: sixteen storms side by side in vector lanes, each on a clock of its own."""
