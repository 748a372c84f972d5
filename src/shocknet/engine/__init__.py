"""Memory layout and compiled kernels: arrays in, arrays out."""
