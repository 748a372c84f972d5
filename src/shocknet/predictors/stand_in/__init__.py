"""The stand-in: a coarse copy of a realization, from that realization's own random numbers."""
