"""The cell transmission model and its embedding, in vehicles, cells and steps."""
