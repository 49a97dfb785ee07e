"""Polyra: accept or reject customers live, with a proven floor on each period's reward."""

__version__ = "0.3.0"
