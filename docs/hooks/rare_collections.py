"""Look for cycles seldom. A build makes millions of small objects, and keeps most of them to its end."""

import atexit
import gc

gc.set_threshold(100_000)
atexit.register(gc.freeze)
