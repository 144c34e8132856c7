"""From text and cells to an instance, and back."""
