"""Pin-jointed trusses as plain data."""
