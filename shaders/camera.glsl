/* Shared by every pass. The eye is at the origin of (x, y, time) and looks along y.
 *
 * grid: the goal of column 0, its step, the arrival of row 0, its step.
 * lens: the distance to the far side, the slowest speed and the fastest.
 * extent: columns and rows.
 *
 * The picture is a depth buffer: 1 where white, and 0 to FAR_SIDE where black.
 * A prism hides a whole column, so prisms have one row to themselves, above the others. */

#define FAR_SIDE 0.5
#define TINY 1e-15

vec2 goal_of(float column)
{
  return vec2(grid.x + grid.y * column, lens.x);
}

float arrival_of(float row)
{
  return grid.z + grid.w * row;
}

/* The first row that the mask leaves in a column, and the one past the last. */
ivec2 valid_rows(int column)
{
  vec2 rows = (length(goal_of(float(column))) / lens.zy - grid.z) / grid.w;
  return ivec2(clamp(vec2(ceil(rows.x), floor(rows.y) + 1.0), 0.0, float(extent.y)));
}
