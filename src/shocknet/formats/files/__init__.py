"""From bytes to text: packing, encodings and limits."""
