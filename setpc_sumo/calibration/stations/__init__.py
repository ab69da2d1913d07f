"""From detector readings to bounds: cleaning, fitting, priors, and the mapping to a scenario's cells."""
