"""Every option once: how it is checked, where it applies, and what each front end calls it.

`table.py` has a row for each option, made from the kinds of value in `kinds.py` and the situations in
`situations.py`. `checking.py` applies the rows to a call, and `front_ends.py` to flags and labels.
"""
