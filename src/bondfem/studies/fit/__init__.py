"""Fitting a cohesive law to measured curves."""
