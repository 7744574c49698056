"""SCARLET: tumour trees in which mutations are lost only where copy number supports it."""

from scphy.scarlet.api import demo, infer
from scphy.scarlet.clustering import cluster_states
from scphy.scarlet.depth import supported_losses
from scphy.scarlet.metrics import ancestral_error, matrix_error
from scphy.scarlet.refinement import check_refinement

__all__ = [
    "ancestral_error",
    "check_refinement",
    "cluster_states",
    "demo",
    "infer",
    "matrix_error",
    "supported_losses",
]
