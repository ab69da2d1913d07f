"""Bounds from probe runs of a SUMO scenario, and the check of the fitted CTM against SUMO."""
