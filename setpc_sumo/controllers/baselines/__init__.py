"""What Set-PC is compared with: open loop, the ALINEA family, and MPC on an observer's estimate."""
