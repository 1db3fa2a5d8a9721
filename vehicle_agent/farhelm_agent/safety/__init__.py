"""The rules that stop the vehicle."""
