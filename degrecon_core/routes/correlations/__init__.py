"""Every pair was tested: p-values, correlations or series. docs/p-values.md has the method.

1. `procedure`: reads and checks the input. `correlations` tests series and correlation matrices.
2. `pair_tests`: every test as |z|, counted in bins.
3. `two_groups`: draws of the mixture of null pairs and links that explains those counts.
4. `posterior`: from each draw's likelihood ratios, the posterior of the degrees.
5. `route`: the result, its rates and its warnings.
"""
