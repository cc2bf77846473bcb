"""Reads the cells of each workbook format. This runs in a process of its own, under limits."""
