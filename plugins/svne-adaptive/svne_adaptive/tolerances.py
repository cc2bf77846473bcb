"""The tolerances for rounding, as shares of a bandwidth. Their order matters, not their digits."""

# Rounding leaves less than this, and no path is worth taking for it.
NEGLIGIBLE = 1e-9
# The router may stop this short of a demand, so that it never seeks a path for a negligible rest.
UNROUTED = 2 * NEGLIGIBLE
# A shortfall this small counts as none. It exceeds UNROUTED, so what the router calls done is done.
NO_SHORTFALL = 4 * NEGLIGIBLE
# A virtual link with this share runs in full. It leaves room for the shortfalls of many flows.
IN_FULL = 1 - 1e-7
# More by this factor is really more, as it outweighs what IN_FULL forgives.
CLEARLY_MORE = 1 + 1e-6

# This stands in for a capacity of 0 in a division.
TINY = 1e-300
