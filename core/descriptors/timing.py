"""How fast a catchment responds."""

from __future__ import annotations

from typing import Any


def concentration_hours(length_km: Any, slope_percent: Any) -> Any:
    """Témez's time of concentration, from the main channel's length and slope."""
    return 0.3 * (length_km / (slope_percent / 100) ** 0.25) ** 0.76
