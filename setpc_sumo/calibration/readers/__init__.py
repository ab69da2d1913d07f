"""Detector files of every supported kind, read into `Detector` records in the users' units."""
