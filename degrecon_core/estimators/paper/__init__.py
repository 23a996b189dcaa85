"""The two methods of Cecchini and Schelter (2018). See docs/paper-methods.md."""
