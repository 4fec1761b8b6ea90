"""A file per summary, named for it. Its docstring is the caption; see `summary` for the rest."""
