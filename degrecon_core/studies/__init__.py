"""Simulated experiments, returned as data."""
