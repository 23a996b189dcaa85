"""One file for each of the paper's experiments. Each has a `show` function."""
