"""Whether a result can be trusted: the test of fit, and the warnings."""
