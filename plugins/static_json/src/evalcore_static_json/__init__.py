"""Compare an agent's structured, numeric or short answer with the expected one."""
