"""A user's function of a stand and its neighbours, compiled."""
