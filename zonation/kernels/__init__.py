"""Compiled code. Arrays in, arrays out."""
