"""Networks that are already in memory: arrays, DataFrames, lists of pairs and graphs."""
