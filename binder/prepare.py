"""Compile the kernels that the Workbench needs and the lessons may not."""

import scphy
from scphy.cellphy.tuning import Tuner

cells = scphy.demo()
for model in ("GT16", "GT10", "somatic"):
    result = scphy.infer(cells, model=model, starts=2, bootstrap=2)
    tuner = Tuner(result)
    tuner.log_likelihood(**tuner.rates)
    tuner.genotypes(**tuner.rates)
