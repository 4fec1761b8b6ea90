"""The clearing rules: one file per family, one signature, one registry."""
