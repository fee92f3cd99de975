"""Results as files: JSON, CSV and GIS layers, written whole or not at all."""
