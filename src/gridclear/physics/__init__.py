"""What a grid can carry, and the independent check of a result."""
