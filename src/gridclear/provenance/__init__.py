"""Records of where files came from, and whether they are still current."""
