"""The paper's physics: power may take any route."""
