"""pandapower networks, read from their JSON without pandapower, which needs an older pandas."""
