"""Frozen values over NumPy arrays, and the words that the other layers share."""
