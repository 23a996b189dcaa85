"""The user gives the error rates, or figures that they follow from."""
