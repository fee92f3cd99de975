"""Relaxations, and the lower bounds that they prove. None of them searches."""
