"""Launch any command-line program as a live agent."""
