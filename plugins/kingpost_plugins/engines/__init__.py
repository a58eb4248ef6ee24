"""Engines: what analyses a model."""
