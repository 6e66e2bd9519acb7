"""Panels, operators, tools and overlays. Each only calls plain functions."""
