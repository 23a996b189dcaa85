"""The forward model: networks, error rates, the matrix A, and simulated measurement."""
