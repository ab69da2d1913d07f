"""Set-PC and the baselines, behind one protocol."""
