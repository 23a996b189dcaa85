"""The lessons, the paper's experiments, and the pieces that they share."""
