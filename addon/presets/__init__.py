"""Presets: the settings for a kind of shot, built in or the artist's own. They leave the site as it is."""
