"""The `gridclear` command."""
