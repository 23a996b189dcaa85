"""Two networks, or two groups, compared without mistaking the quality of their data for a difference.

`networks` compares corrected networks, and `tipping` says how far that rests on the rates. `series` compares
the tables or matrices that `subjects` reads, and `quality` looks for what matching their amounts cannot mend.
Both use the tests of `contrast`, and give a `result.Comparison`. docs/compare.md has the methods.
"""
