"""The work of each rule, as plain functions."""
