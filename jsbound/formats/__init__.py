"""Reading and writing instances and schedules. Internal."""
