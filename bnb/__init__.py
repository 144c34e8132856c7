"""Propagation, one-machine bounds, shaving, and branch and bound. Internal."""
