"""The default engine: staircases for the spans, and a sweep along each ladder."""
