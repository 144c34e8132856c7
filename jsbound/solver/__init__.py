"""Runs searches and incumbent generators together. Internal."""
