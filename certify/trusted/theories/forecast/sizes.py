"""The sizes past which a table or a mixture is refused."""

TABLE_SIDE = 1_001

# Mixtures, and the exact numbers in them.
INSTANCES = 1_000
SIGNAL_PAIRS = 4_096  # of one instance
NAME_LENGTH = 40
SQUARE_ROOTS = 4  # none of which can be written with the others
SURD_STEPS = 400_000  # rational operations of one computation; a long number counts as several
