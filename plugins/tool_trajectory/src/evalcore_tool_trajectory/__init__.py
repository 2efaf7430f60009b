"""Check the tools that an agent called, their order and their arguments."""
