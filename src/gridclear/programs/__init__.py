"""Pyomo models, and the one place that talks to a solver."""
