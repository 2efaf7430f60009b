"""From results to totals, the console and reporters."""
