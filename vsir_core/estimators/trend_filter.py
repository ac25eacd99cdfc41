from vsir_core.estimators.shared.trend_filter import FilteredTrend as FilteredTrend  # MOVED
from vsir_core.estimators.shared.trend_filter import recent_trend as recent_trend  # MOVED
