"""The place: floor, walls, entrances, height and routes."""
