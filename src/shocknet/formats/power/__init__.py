"""Power grids: all edges are two-way."""
