"""Who may come in: accounts, their sessions, and tokens for vehicles and scripts."""
