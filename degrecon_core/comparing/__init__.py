"""Two networks, or two groups, compared without mistaking the quality of their data for a difference.

`networks` compares corrected networks, and `tipping` says how far that rests on the rates. `series` compares
tables of samples at matched amounts of data, and `quality` looks for what matching cannot mend. Both give a
`result.Comparison`. docs/compare.md has the methods.
"""
