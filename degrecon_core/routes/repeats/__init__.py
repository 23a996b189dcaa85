"""The network was measured several times. docs/repeats.md has the method.

`route` runs these steps, and `rates` returns the rates that they give:

1. `likelihood`: the latent class model of which measurements saw each pair. Every fit below is of it.
2. `shared_rates`: its simplest case, one α and one β, by maximum likelihood.
3. `node_spreads`: how much the rates differ between nodes.
4. `recurring_errors`: whether errors recur on the same pairs, and the wider posterior if they do.
5. `selection`: which of these terms are significant, and the `RateEstimate`.
6. `majority`: the vote that replaces the model where errors recur strongly.
7. `warnings`: signs that the measurements are not independent repeats of one network.
"""
