"""Branch and bound.

`propagation` narrows time windows, `search` is the default search on top of it, `bounds` has the
bounds that need no search, and `edge_finder` is Applegate and Cook's algorithm.
"""
