"""Instances, schedules, results, and what every algorithm shares. Internal."""
