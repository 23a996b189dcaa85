"""The result of a correction, and its figures made ready to show."""
