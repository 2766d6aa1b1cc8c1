"""Building for a device's graph: layouts and routes of our own, and resynthesis after routing."""
