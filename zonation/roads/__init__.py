"""The network of roads and mills: how it is read, and what each schedule sends over it."""
