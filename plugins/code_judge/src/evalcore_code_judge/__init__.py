"""Score an answer with a script of your own."""
