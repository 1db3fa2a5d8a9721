"""Space and time optimised together, inside a corridor (Ziegler et al.)."""
