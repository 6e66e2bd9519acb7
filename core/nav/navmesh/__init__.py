"""From meshes to floors, walls and heights, by way of a heightfield as in Mononen's Recast."""
