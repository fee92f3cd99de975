"""Turns the cells of tables and the attributes of graphs into links. `Network` and the file readers share it."""
