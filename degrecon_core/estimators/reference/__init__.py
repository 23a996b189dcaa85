"""The correction when the truth is known for some pairs. Start at `posterior.py`."""
