"""Text formats made for graphs, one file a format."""
