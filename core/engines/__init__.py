"""The engines, each from a crowd's settings and a `Shot` to tracks. None imports another."""
