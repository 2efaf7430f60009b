"""Read Claude Code's streams and sessions as runs."""
