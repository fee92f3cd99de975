"""Bounds from the prices of several flows that every design must carry."""
