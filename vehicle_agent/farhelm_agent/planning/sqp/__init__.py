"""Sequential quadratic programming, for every nonlinear program of the planners."""
