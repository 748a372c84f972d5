"""The safety net: after any read, what looks wrong in the network and in what was left unused."""
