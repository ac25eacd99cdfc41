from vsir_core.estimators.methods.spline.likelihood import SplineModel as SplineModel  # MOVED
from vsir_core.estimators.methods.spline.likelihood import maximise_likelihood as maximise_likelihood  # MOVED
from vsir_core.estimators.methods.spline.likelihood import spline_basis as spline_basis  # MOVED

Model = SplineModel  # RENAMED
basis = spline_basis  # RENAMED
maximise = maximise_likelihood  # RENAMED
