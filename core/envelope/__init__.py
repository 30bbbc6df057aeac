"""Effective years, envelope curves and the mixed bounded distribution."""
