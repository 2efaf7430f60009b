"""Read OpenTelemetry GenAI and OpenInference traces as runs."""
