"""The statistics on which the methods are built. The forecasts use some of them too."""
