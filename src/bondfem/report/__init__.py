"""Plots, the page and the files of a results folder."""
