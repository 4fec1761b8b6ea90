"""A study's config: its keys, and how files and the command line set them."""
