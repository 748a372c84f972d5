"""What the studies of the paper's Burgers model share. It is no study itself."""
