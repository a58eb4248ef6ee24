"""Users' own OpenSees scripts, in Python or Tcl, run as they are."""
