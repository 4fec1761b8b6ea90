"""MATPOWER case files, which are read as text and never run."""
