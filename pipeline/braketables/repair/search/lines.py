"""Finds the straight lines that candidate readings support: consensus first, then a lattice around it."""

import math
from statistics import median

import numpy as np
from numpy.typing import NDArray

from braketables.repair.relations.constraints import Array, Fit
from braketables.repair.search.quantities import first_highest

_SEED_POINTS = 12
_SEEDS_PER_POINT = 3
_MOST_MODES = 5
_MODE_BEAM = 11.0
# The lattice has this many steps to a point's limit, and this many to either side of a mode.
_STEPS_PER_LIMIT = 3
_REACH = 7
# The lattice around a mode, by the line's number of parameters. A complex number holds a line's two ends.
_OFFSETS = np.arange(-_REACH, _REACH + 1)
_AROUND = {1: _OFFSETS * (1 + 1j), 2: (_OFFSETS[:, None] + 1j * _OFFSETS).ravel()}
# A candidate with this share of its point's floor cannot change which lines are likely.
_NEGLIGIBLE = 1e-3
# So many limits from a line, a point is off it.
_FAR = 10.0


def likely_lines(
    fit: Fit, xs: Array, heights: Array, limits: Array, shares: Array, floors: Array
) -> tuple[Array, float]:
    """Lines as heights at each of `xs` (a column each), and the log prior weight of one.

    `heights`, `limits` and `shares` have a row per point and a column per candidate; `floors` is
    the weight of a point that no candidate puts on the line.
    """
    usable = np.isfinite(heights) & np.isfinite(limits) & (limits > 0) & (shares > 0)
    nothing = np.zeros((len(xs), 0)), 0.0
    if not usable.any():
        return nothing
    # A line is known by its heights at the two ends; `along` runs from 0 to 1 between them.
    along = (xs - xs.min()) / (xs.max() - xs.min() or 1.0)
    shares = np.where(usable, shares, 0.0)
    likeliest = limits[np.arange(len(xs)), shares.argmax(axis=1)]
    step = median(likeliest[usable.any(axis=1)].tolist()) / _STEPS_PER_LIMIT

    ends = _allowed(fit, _seed_lines(fit, along, heights, shares), _REACH * step)
    if not len(ends):
        return nothing
    points, _ = counted = np.nonzero(shares > _NEGLIGIBLE * floors[:, None])
    misses = (heights[counted][:, None] - _at(along[points], ends)) / limits[counted][:, None]
    nearness = shares[counted][:, None] * np.exp(-0.5 * np.minimum(np.abs(misses), _FAR) ** 2)
    firsts = np.flatnonzero(np.diff(points, prepend=-1))
    if not len(firsts):
        return nothing
    scores = np.log(np.add.reduceat(nearness, firsts) + floors[points[firsts], None]).sum(axis=0)

    patches: list[NDArray[np.complex128]] = []
    open_seeds = scores >= scores.max() - _MODE_BEAM
    while open_seeds.any() and len(patches) < _MOST_MODES:
        mode = ends[first_highest(np.where(open_seeds, scores, -np.inf))]
        patches.append(complex(*np.round(mode / step + 1e-4)) + _AROUND[fit.parameters])
        open_seeds &= np.abs(ends - mode).max(axis=1) > (_REACH - 2) * step
    lattice = np.unique(np.concatenate(patches)) if len(patches) > 1 else patches[0]
    ends = _allowed(fit, np.column_stack([lattice.real, lattice.imag]) * step, step)
    return _at(along, ends), -fit.parameters * math.log(2 * _STEPS_PER_LIMIT * 0.8)


def _at(along: Array, ends: Array) -> Array:
    return ends[:, 0] + along[:, None] * (ends[:, 1] - ends[:, 0])


def _allowed(fit: Fit, ends: Array, margin: float) -> Array:
    trend = fit.margins
    allowed = (ends.min(axis=1) >= trend.least - margin) & (ends.max(axis=1) <= trend.most + margin)
    if trend.rising:
        allowed &= ends[:, 1] >= ends[:, 0] - margin
    return ends[allowed]


def _seed_lines(fit: Fit, along: Array, heights: Array, shares: Array) -> Array:
    """The ends of the lines through pairs of likely candidates."""
    order = np.argsort(along, kind="stable")
    order = order[shares[order].any(axis=1)]
    points = order
    if len(order) > _SEED_POINTS:
        points = order[np.linspace(0, len(order) - 1, _SEED_POINTS).round().astype(int)]
    columns = np.argsort(-shares[points], axis=1, kind="stable")[:, :_SEEDS_PER_POINT]
    kept = shares[points[:, None], columns] > 0
    x = along[points].repeat(kept.sum(axis=1))
    y = heights[points[:, None], columns][kept]
    if fit.parameters == 1:
        return np.column_stack([y, y])
    first, second = np.nonzero(x[:, None] < x[None, :])
    slopes = (y[second] - y[first]) / (x[second] - x[first])
    starts = y[first] - slopes * x[first]
    return np.column_stack([starts, starts + slopes])
