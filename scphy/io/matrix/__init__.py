"""Matrices and tables of genotypes or read counts.

``grid`` finds the entries and their labels, ``orientation`` says which labels are cells,
``codes`` and ``counts`` give the entries meaning, and ``reader`` joins these steps.
"""
