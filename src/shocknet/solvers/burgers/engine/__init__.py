"""The paper's model, fast: memory layout and compiled kernels."""
