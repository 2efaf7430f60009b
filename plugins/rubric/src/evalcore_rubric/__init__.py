"""Have a judge check an answer against a list of rubrics."""
