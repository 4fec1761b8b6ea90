"""What a good engineer would use in place of gridclear. None runs its algorithms."""
