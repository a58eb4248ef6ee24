"""The nonlinear static procedures: pushover and modal pushover analysis."""
