"""The steps of a plan. Each is imported only when it is taken, as most need a solver."""
