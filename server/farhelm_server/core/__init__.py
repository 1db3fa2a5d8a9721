"""The tower's rules. They do no I/O and read no clock; `tower.py` is the way in."""
