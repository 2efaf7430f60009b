"""Combine several scorers into one score."""
