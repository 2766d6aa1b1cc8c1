"""What one operation computes."""
