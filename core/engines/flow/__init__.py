"""Dense crowds that walk down a shared potential."""
