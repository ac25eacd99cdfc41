"""The library's functions and the results that they return.

The pages, the briefing and the command line all get their numbers from `Analysis`, so they cannot disagree.
"""
