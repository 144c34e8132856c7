"""The trusted checker. It shares no code with the solver. Internal."""
