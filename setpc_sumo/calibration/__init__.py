"""Initial parameter bounds from detector files and probe runs."""
