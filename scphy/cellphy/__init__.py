"""CellPhy: maximum-likelihood cell trees from genotypes (Kozlov et al., 2022)."""
