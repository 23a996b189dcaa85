"""From what the user gave to a route: the inputs, a request, saved files, and `correct`."""
