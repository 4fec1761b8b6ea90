"""gridclear beside the usual tools, on the same instances. Run `python -m benchmarks`."""
