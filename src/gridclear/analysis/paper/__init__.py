"""All that concerns the published study: its figures, its conclusions and their tests."""
