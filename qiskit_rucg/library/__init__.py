"""Gates to append. Each has a definition of standard gates, so it works without the plugin."""
