"""Applegate and Cook's cuts and the cutting-plane loop."""
