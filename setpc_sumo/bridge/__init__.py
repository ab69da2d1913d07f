"""Everything that talks to SUMO or reads its networks."""
