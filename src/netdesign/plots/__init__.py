"""Pictures of designs and frontiers, drawn by matplotlib, and maps of designs, drawn by Bokeh."""
