"""What operators are shown: the fleet, the calls for help, and one vehicle with its video."""
