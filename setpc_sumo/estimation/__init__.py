"""Sets and point estimates of state, parameters and demand."""
