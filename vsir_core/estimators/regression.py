from vsir_core.estimators.shared.regression import slope_weights as slope_weights  # MOVED
