"""One folder for each kind of outcome. `protocol.py` says what the rest of the code may ask of it."""
