"""From jobs to results: agents launched and runs scored, here or in other processes."""
