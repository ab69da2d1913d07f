"""Scenario and bounds files, and their conversion to model units."""
