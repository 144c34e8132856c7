"""The classic benchmark instances, and Taillard's generator."""
