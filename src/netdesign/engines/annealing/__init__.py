"""Simulated annealing on the flow itself. It finds good designs on meshes of any width, and proves no bound."""
