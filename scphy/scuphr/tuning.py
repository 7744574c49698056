"""What other rates of dropout and amplification error would mean for a result."""

from dataclasses import replace

import numpy as np

from scphy.jobs import Monitor
from scphy.result import Result
from scphy.scuphr.lineage import sites_and_model
from scphy.scuphr.placement import place
from scphy.scuphr.posterior import Model, check_rates
from scphy.scuphr.rates import RATES

BOUNDS = {"ado": (0.001, 0.9), "amplification_error": (1e-6, 0.05)}


class Tuner:
    """The sites and the tree stay as they are; ``scphy.scuphr.refit`` would change them too."""

    def __init__(self, result: Result) -> None:
        self._sites, self._model = sites_and_model(result)
        self._tree, self._positions = result.phylogeny, result.summary["survey"]["callable"]
        self.rates: dict[str, float] = {name: getattr(self._model, name) for name in RATES}
        self.bounds = {
            name: (min(low, self.rates[name]), max(high, self.rates[name]))
            for name, (low, high) in BOUNDS.items()
        }
        self.reason = ""

    def _with(self, rates: dict[str, float]) -> Model:
        model = replace(self._model, **rates)  # type: ignore[arg-type]
        check_rates(model.ado, model.amplification_error)
        return model

    def log_likelihood(self, **rates: float) -> float:
        """The sum of the sites' log evidences, which does not involve the tree."""
        return float(self._with(rates).evidence(self._sites)[0].sum())

    def genotypes(self, **rates: float) -> np.ndarray:
        """[cells, sites] the corrected genotypes."""
        placement = place(self._sites, self._with(rates), self._tree, self._positions, Monitor())
        return placement.genotypes(self._sites.reference)
