"""What counts as nothing, as shares of a bandwidth. Only their order matters, not their digits."""

# Rounding leaves less than this, and no path is worth taking for it.
DUST = 1e-9
# The router stops this short of a demand: above DUST, so that it never searches for dust.
UNROUTED = 2 * DUST
# A gap this small is closed: above UNROUTED, so that what the router calls done is done.
NO_GAP = 4 * DUST
# A virtual link with this share runs in full. It leaves room for the gaps of many flows.
IN_FULL = 1 - 1e-7
# More by this factor is really more, as it outweighs what IN_FULL forgives.
CLEARLY_MORE = 1 + 1e-6
