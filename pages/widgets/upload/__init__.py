"""Uploads: the files that a visitor gives, and how they are read."""
