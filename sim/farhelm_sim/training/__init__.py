"""`farhelm train`: data from CHOMP, the networks, their tuning, and the report."""
