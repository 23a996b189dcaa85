"""Corrected counts of links, two-stars and triangles."""
