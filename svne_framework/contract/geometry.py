"""Distances between locations, in a plane or on the globe."""

import numpy as np

from .arrays import Floats

EARTH_RADIUS_KM = 6371.0


def distances(points: Floats, others: Floats, geographic: bool) -> Floats:
    """Return the distance from each point to its counterpart.

    Args:
        points: Locations, with the shape (..., 2).
        others: Locations in a shape that broadcasts with that of `points`.
        geographic: Whether a location is (longitude, latitude) in degrees, and not (x, y).

    Returns:
        Great-circle distances in km if `geographic`, and straight-line distances otherwise.
    """
    if geographic:
        return _great_circle_km(np.radians(points), np.radians(others))
    dx = points[..., 0] - others[..., 0]
    dy = points[..., 1] - others[..., 1]
    return np.sqrt(dx * dx + dy * dy)


def _great_circle_km(start: Floats, end: Floats) -> Floats:
    """Apply the haversine formula to (longitude, latitude) pairs in radians."""
    haversines = np.sin((end - start) / 2) ** 2
    of_longitude = haversines[..., 0]
    of_latitude = haversines[..., 1]
    of_arc = of_latitude + np.cos(start[..., 1]) * np.cos(end[..., 1]) * of_longitude
    # Rounding can take it past 1 between opposite points of the globe.
    km: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(of_arc, 1.0)))
    return km
