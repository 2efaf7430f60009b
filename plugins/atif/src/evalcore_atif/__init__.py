"""Read Harbor's ATIF trajectories as runs."""
