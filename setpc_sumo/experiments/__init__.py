"""Runs, comparisons, tuning and their stored results."""
