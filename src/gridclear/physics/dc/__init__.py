"""DC physics: power splits by reactance, in the intact grid and after contingencies."""
