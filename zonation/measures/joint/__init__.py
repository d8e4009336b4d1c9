"""The form of boundary and core: amounts that count only while all of some stands are in a habitat."""
