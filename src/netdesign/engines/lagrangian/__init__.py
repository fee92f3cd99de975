"""Searches by the Lagrangian bounds of several flows that every design must carry."""
