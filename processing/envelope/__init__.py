"""Envelope curves and the mixed bounded distribution."""

TITLE = "Envelope curves"
