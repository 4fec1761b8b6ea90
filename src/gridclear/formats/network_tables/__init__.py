"""From the tables of a network to the network."""
