"""Everything that finds schedules. Internal."""
