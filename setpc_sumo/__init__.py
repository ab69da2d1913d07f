"""Set-PC ramp metering for the SUMO traffic simulator."""
