"""The parts of the page that compares two networks or two groups."""
