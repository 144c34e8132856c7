"""From text and cells to a schedule, and back."""
