"""Plane steel frames as data."""
