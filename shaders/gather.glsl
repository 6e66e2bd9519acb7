/* Each white pixel follows the pointers to its root. Additive blending there sums the patch's coordinates,
 * taken from the middle of the picture, and its size. */

#ifdef VERTEX_STAGE

#define OUT_OF_VIEW vec4(2.0, 2.0, 0.0, 1.0)

void main()
{
  int column = int(place) % extent.x;
  ivec2 here = ivec2(column, valid_rows(column).x + int(place) / extent.x);
  ivec2 root = here;
  ivec2 next = here.y < extent.y ? ivec2(texelFetch(pointers, here, 0).xy) : ivec2(-1);
  while (next.x >= 0 && any(notEqual(next, root))) {
    root = next;
    next = ivec2(texelFetch(pointers, root, 0).xy);
  }
  found = vec4(vec2(here - extent / 2), 1.0, 0.0);
  gl_PointSize = 1.0;
  gl_Position = next.x < 0 ? OUT_OF_VIEW : vec4((2.0 * vec2(root) + 1.0) / vec2(extent) - 1.0, 0.0, 1.0);
}

#else

void main()
{
  answer = found;
}

#endif
