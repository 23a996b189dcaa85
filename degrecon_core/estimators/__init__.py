"""Observed degrees and error rates → a Reconstruction. One file or folder a method."""
