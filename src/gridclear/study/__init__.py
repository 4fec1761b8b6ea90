"""What an experiment is: scenarios, books, seeds and the solving of a replicate."""
