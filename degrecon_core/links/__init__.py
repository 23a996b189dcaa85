"""Which links are false, which are missing, and what the structure says of α. See docs/links.md."""
