"""Commands that know about models and records."""
