"""The true floor: rows of shelves, as boxes [left, bottom, right, top] in metres."""

import numpy as np

RESOLUTION = 0.05
# A shelf of 7 m by 1.5 m stands in each tile of 10 m by 4 m. So aisles run along y = 0, 4, 8… and x = 0, 10, 20…
TILE, SHELF = np.array([10.0, 4.0]), np.array([1.5, 1.25, 8.5, 2.75])
# The robot starts at the origin, and the floor reaches this far east of it.
EAST = 42.0
# Pallets that the map never shows.
PALLETS = np.array([[5.0, -0.3, 5.6, 0.3], [24.0, 3.6, 24.6, 4.2]])


def corner_of(size):
    return np.array([EAST - size, -size / 2])


def shelves_of(size):
    first = np.floor(corner_of(size) / TILE)
    tiles = np.mgrid[0 : size / TILE[0] + 1, 0 : size / TILE[1] + 1].reshape(2, -1).T + first
    return np.tile(tiles * TILE, 2) + SHELF


def cells_of(size):
    cells = np.zeros((round(size / RESOLUTION),) * 2, np.int8)
    edges = np.round((shelves_of(size) - np.tile(corner_of(size), 2)) / RESOLUTION).astype(int).clip(0)
    for left, bottom, right, top in edges:
        cells[bottom:top, left:right] = 100
    return cells


def distances_to(boxes, point):
    return np.hypot(*np.maximum(np.maximum(boxes[:, :2] - point, point - boxes[:, 2:]), 0).T)


def ranges_from(point, angles, boxes, discs):
    """How far each ray goes before it meets a box, or a disc [x, y, radius]."""
    rays = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        low, high = ((corners - point) / rays[:, None] for corners in (boxes[:, :2], boxes[:, 2:]))
        enters, leaves = np.minimum(low, high).max(axis=2), np.maximum(low, high).min(axis=2)
        ranges = np.where((0 < enters) & (enters <= leaves), enters, np.inf).min(axis=1, initial=np.inf)
        for *centre, radius in discs:
            along = rays @ (centre - point)
            meets = along - np.sqrt(along**2 - np.sum((centre - point) ** 2) + radius**2)
            ranges = np.where(meets > 0, np.minimum(ranges, meets), ranges)
    return ranges
