from vsir_core.estimators.daily_estimates import DailyEstimates as DailyEstimates  # MOVED
from vsir_core.estimators.fitting import estimate as estimate  # MOVED
from vsir_core.estimators.fitting import join_regions as join_regions  # MOVED
from vsir_core.estimators.fitting import settings_that_matter as settings_that_matter  # MOVED

join = join_regions  # RENAMED
read_by_method = settings_that_matter  # RENAMED
