"""Cells in, values out: the worksheet's input rules, the same in every host."""
