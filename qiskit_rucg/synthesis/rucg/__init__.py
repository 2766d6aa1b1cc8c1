"""The general rUCG, over any target group."""
