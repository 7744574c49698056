"""The log-likelihood around the best error rates, on a fixed tree."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from scphy.errors import InputError

if TYPE_CHECKING:
    from scphy.result import Result

RATE_NAMES = {
    "ado": "Allelic dropout",
    "error": "Error rate",
    "amplification_error": "Amplification error",
}
#: Half the 95% point of χ², by the number of rates.
CONFIDENCE_DROP = {1: 1.9207, 2: 2.9957}
#: The picture reaches out until the log-likelihood has fallen this far.
_WINDOW_DROP = 20.0
_LOWEST = -1e300
_FINE_POINTS = 90


def tuner_for(result: Result) -> Any:
    """The ``Tuner`` of the result's method."""
    return importlib.import_module(f"scphy.{result.summary['method']}.tuning").Tuner(result)


@dataclass(frozen=True)
class Surface:
    """How far the log-likelihood lies below its peak, on a grid with an axis for each rate."""

    axes: dict[str, np.ndarray]
    drop: np.ndarray
    peak: dict[str, float]

    def interval(self, rate: str) -> tuple[float, float]:
        """The extent of the 95% confidence region along one rate."""
        inside = np.nonzero(self.drop <= CONFIDENCE_DROP[len(self.axes)])
        values = [*self.axes[rate][inside[list(self.axes).index(rate)]], self.peak[rate]]
        return float(min(values)), float(max(values))


def survey(tuner: Any, *, points: int = 13, check: Callable[[], None] = lambda: None) -> Surface:
    """Score ``points`` values of each rate and interpolate. ``check`` may raise to stop it."""
    from scipy.interpolate import PchipInterpolator
    from scipy.optimize import minimize

    if not tuner.rates:
        raise InputError(tuner.reason)
    names = list(tuner.rates)
    bounds = np.array([tuner.bounds[name] for name in names], dtype=float)

    def score(rates: np.ndarray) -> float:
        check()
        value = tuner.log_likelihood(**dict(zip(names, map(float, rates), strict=True)))
        return value if value > _LOWEST else _LOWEST

    # The result's own rates are not the peak when the user fixed them.
    start = np.clip([tuner.rates[name] for name in names], *bounds.T)
    inward = np.where(start < bounds.mean(axis=1), 0.02, -0.02) * np.ptp(bounds, axis=1)
    simplex = np.vstack([start, start + np.diag(inward)])
    options = {"initial_simplex": simplex, "xatol": 1e-4, "fatol": 0.01, "maxfev": 120}
    best = minimize(
        lambda x: -score(x), start, method="Nelder-Mead", bounds=bounds, options=options
    )
    peak, top = best.x, -best.fun

    def edge(axis: int, bound: float) -> float:
        """Halve the way to the bound for as long as the drop stays large enough."""
        rates = peak.copy()
        rates[axis] = reach = bound
        for _ in range(14):
            rates[axis] = (rates[axis] + peak[axis]) / 2
            if top - score(rates) < _WINDOW_DROP:
                break
            reach = rates[axis]
        return reach

    points = points if len(names) > 1 else 3 * points
    coarse = [
        np.linspace(edge(i, low), edge(i, high), points) for i, (low, high) in enumerate(bounds)
    ]
    grid = np.stack(np.meshgrid(*coarse, indexing="ij"), axis=-1)
    values = np.apply_along_axis(score, -1, grid)
    drop = (max(top, values.max()) - values).clip(max=50 * _WINDOW_DROP)
    fine = [np.linspace(axis[0], axis[-1], _FINE_POINTS) for axis in coarse]
    for axis, (known, wanted) in enumerate(zip(coarse, fine, strict=True)):
        drop = PchipInterpolator(known, drop, axis=axis)(wanted)
    return Surface(
        dict(zip(names, fine, strict=True)), drop, dict(zip(names, peak.tolist(), strict=True))
    )
