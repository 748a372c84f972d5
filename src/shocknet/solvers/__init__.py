"""The models themselves: arrays in, arrays out."""
