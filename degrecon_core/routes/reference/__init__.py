"""The correction when the truth is known for some pairs. docs/reference.md describes it for users.

A node's true degree is its known links plus its links among the unchecked pairs. Only those are estimated.
`route.py` takes these steps:

1. `comparison`: which checked pairs each measurement got wrong. `checked_nodes` completes a trusted network.
2. `rates`, `spread`: α and β from those errors, with intervals. `funnel` lays them out for a plot.
3. `overlay`: the measurement and the reference as sparse matrices on the same nodes.
4. `learned`, `error_model`: candidate models of the unchecked pairs. `candidate` has what they share.
5. `posterior`: the candidates averaged, by how well each predicts held-out checked nodes.
6. `warnings`: signs that the reference is too small, or was not picked at random.

`links` uses the same overlay to rank single pairs.
"""
