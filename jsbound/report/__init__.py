"""Pictures and tables. Internal."""
