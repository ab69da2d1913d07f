"""From detector readings to what every controller may know: health, ramp queues and demand."""
