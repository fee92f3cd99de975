"""Kernels, and how they become machine code."""
