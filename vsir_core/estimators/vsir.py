from vsir_core.estimators.shared.regression import infection_and_removal_rates as infection_and_removal_rates  # MOVED

rates = infection_and_removal_rates  # RENAMED
