"""The parts of the page that corrects a network."""
