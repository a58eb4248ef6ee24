"""Time histories and incremental dynamic analysis, on any engine."""
