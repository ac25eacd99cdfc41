"""The estimators of R. Each module or package here has a `METHOD`, which `registry` lists under the same name."""
