"""Scripts for maintaining the book."""
