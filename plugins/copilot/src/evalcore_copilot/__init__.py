"""Launch GitHub Copilot in its CLI or VS Code, and read its logs."""
