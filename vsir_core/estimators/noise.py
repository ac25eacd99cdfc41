from vsir_core.estimators.shared.noise import count_noise as count_noise  # MOVED
