"""Everything that talks to HiGHS: exact models, flow rules, bounds and shadow prices."""
