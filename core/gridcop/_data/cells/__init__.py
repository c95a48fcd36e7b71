"""From a grid of cells, of a text file or a worksheet, to names, data rows and exact arrays."""
