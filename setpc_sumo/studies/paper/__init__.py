"""The paper's figures, from real runs on the CTM and in SUMO."""
