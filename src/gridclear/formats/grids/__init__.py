"""The grid files of other tools: an importer for each format, and what they share."""
