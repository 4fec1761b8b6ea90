"""The independent checks of a result. They share no code with the physics that they check."""
