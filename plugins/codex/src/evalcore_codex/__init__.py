"""Launch Codex as a live agent, and read its logs."""
