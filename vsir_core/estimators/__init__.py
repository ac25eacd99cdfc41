"""From counts to daily estimates of the reproduction number R.

- `methods` has one module for each estimator, and `shared` the statistics on which they are built.
- `method` says what an estimator takes and gives, and how to add one. `registry` lists them by name.
- `fitting` runs a method over a dataset. Its steps that serve several methods are `windows`, `change_over`
  and `imports`.
- `daily_estimates` holds the result, and `comparisons` compares regions, dates and settings.

The notation is that of docs/methods.md. N(t) is the cumulative cases, I(t) the active cases, and s(t) the
susceptible share of the population. beta is the infection rate, gamma the removal rate and g the growth rate,
all per day. D is the infectious duration and w the window, both in days. A bare R is the reproduction number,
and R(t) the cumulative removals.
"""
