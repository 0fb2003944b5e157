"""The engine's intervals, in seconds. They depend on one another, so they are not settings."""

# A worker renews its lease this often while any order is unfinished, and otherwise only shows it is alive.
BEAT = 0.25
IDLE_BEAT = 1.0

# A lease has lapsed once another worker has watched it stand still this long, on its own monotonic clock,
# while at least LEASE_BEATS of its own renewals got through. So neither a step of the wall clock nor an
# outage of the database makes a healthy conductor look dead.
LEASE = 1.3
LEASE_BEATS = 4

# A worker that finds it has not run for this long may have lost its lease (FROZEN + BEAT < LEASE). It lets
# go of everything before it sends anything.
FROZEN = 0.9

# How long after its last renewal a dead conductor may still have been sending.
MAX_SEND_AFTER_HEARTBEAT = 0.6

SWEEP = 0.05
IDLE_SWEEP = 0.2

# A worker that has not beaten for this long is not counted as alive.
DEAD = 3.0

# An output that has waited this long for its device is recorded as missed, and is never sounded.
LONGEST_WAIT = 90.0

# How long a worker that is asked to stop keeps playing before it hands its orders over.
SHUTDOWN_GRACE = 2.0

# An order that has changed hands this often is itself the trouble, and is recorded as missed.
MOST_CLAIMS = 10
