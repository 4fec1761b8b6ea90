"""Clear bilateral power contracts on a congested grid."""
