"""The outlook: an ensemble of simple models of weekly new cases.

`history` cuts the counts at today and at past origins, and `members` runs the simple models on each.
`combination` weighs them by their record into a `distribution` of growth. `rise` sets the chance of a rise anew,
`analogues` adds what earlier seasons teach, and `ensemble` takes these steps in turn.
Shares, levels and monthly counts have one model of their own, in `by_period`.
"""
