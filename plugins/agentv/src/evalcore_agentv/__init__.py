"""Run agentv's suites, with its targets, its eval command and its result files."""
