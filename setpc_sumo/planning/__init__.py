"""The MPC problem and the ways to solve it."""
