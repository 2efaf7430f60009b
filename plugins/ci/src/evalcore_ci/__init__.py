"""JUnit, Markdown and CSV reports."""
