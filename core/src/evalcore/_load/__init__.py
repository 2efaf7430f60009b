"""From files to cases and runs."""
