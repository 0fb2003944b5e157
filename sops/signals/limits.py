"""The stated limits of a procedure. docs/procedure-format.md lists them."""

FILE_BYTES = 6_000_000
TEXT_CHARACTERS = 500_000
MESSAGE_CHARACTERS = 500
PLACEHOLDERS_PER_MESSAGE = 10
VALUE_CHARACTERS = 120  # A placeholder's value is cut here, so that no address can hold up an order.

SIGNALS = 20
TONES = 20
STEPS = 20
PLAYS = 10
TIMES = 10
BLASTS_PER_CYCLE = 20
BLASTS = 300  # In a whole signal.

SHORTEST_SECONDS = 0.1
TONE_SECONDS = 60
BLAST_SECONDS = 120
PAUSE_SECONDS = 120
SIGNAL_SECONDS = 600

LOWEST_HERTZ = 200
HIGHEST_HERTZ = 3400  # A radio channel carries nothing above this.

RECORDINGS = 8
RECORDING_SECONDS = 30
UPLOAD_BYTES = 20_000_000
