"""From cases and runs to jobs."""
