"""The forecast of Sun et al. (2020): what follows if the infection rate goes on falling."""
