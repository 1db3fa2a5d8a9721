"""`farhelm eval`: many scripted drives, the missions for them, and their report."""
