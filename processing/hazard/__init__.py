"""Floods along rivers, and the files of hydraulic models."""

TITLE = "Hazard mapping"
