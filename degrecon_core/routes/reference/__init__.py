"""The truth is known for some pairs. Start at `route.py`."""
