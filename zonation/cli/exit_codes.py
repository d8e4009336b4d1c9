"""How a command ends, other than in success."""

BAD_INPUT, NO_PLAN, INTERRUPTED = 2, 3, 130
