"""Formulations for Pyomo and CP-SAT."""
