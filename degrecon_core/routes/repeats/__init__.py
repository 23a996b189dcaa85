"""The network was measured several times. Start at `route.py`."""
