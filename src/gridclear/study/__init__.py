"""Config, scenarios, contracts, replicates and provenance."""
