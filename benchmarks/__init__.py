"""Measurements of speed and accuracy, and the simulations and test server that the tests share with them.

Run `accuracy`, `engine`, `scale`, `response` or `load` as `python -m benchmarks.NAME`.
"""
