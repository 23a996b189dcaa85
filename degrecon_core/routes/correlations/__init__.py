"""Every pair was tested: p-values, correlations or series. See docs/p-values.md and docs/series.md.

`procedure` reads the input, `samples` makes series ready, and `correlations` has the formulas.
`matrices` is for correlations without their series, and `fixes` has the remedies that their messages share.

Where a link is any effect that differs from the null:

1. `series_tests`, `checks`, `pair_tests`: every test as |z|, checked and counted in bins.
2. `two_groups`: draws of the mixture of null pairs and links that explains those counts.
3. `posterior`: from each draw's likelihood ratios, the posterior of the degrees.
4. `route`: the result, its rates and its warnings.

Where a link is a true correlation above a minimum:

1. `noise`, `pair_sizes`: the correlations' noise; each node's histogram of them, and a bootstrap.
2. `deconvolution`: the distribution of the true correlations.
3. `size_posterior`, `size_route`: the posterior of the degrees, and the result.
"""
