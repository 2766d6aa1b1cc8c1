"""Building on a device's couplings: layouts, routers, and resynthesis after routing."""
