"""One file a lesson. Each has a `show` function."""
