"""Balas and Vazacopoulos's (1998) guided local search. Begin with `_neighbourhood_tree.py`."""
