"""The CCN spectrum that a few points or moments give, and its bounds."""
