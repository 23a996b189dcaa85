"""Every pair was tested: p-values, correlations or series. Start at `route.py`."""
