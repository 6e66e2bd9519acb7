/* Each white pixel points to the lowest-numbered among itself and its white neighbours. Others stay at -1. */

#ifdef VERTEX_STAGE

void main()
{
  gl_Position = vec4(2.0 * corner.xy - 1.0, 0.0, 1.0);
}

#else

bool is_white(ivec2 pixel)
{
  ivec2 rows = valid_rows(pixel.x);
  if (pixel.x < 0 || pixel.y < rows.x || pixel.y >= rows.y) {
    return false;
  }
  return min(texelFetch(picture, pixel, 0).r, texelFetch(picture, ivec2(pixel.x, extent.y), 0).r) > FAR_SIDE;
}

void main()
{
  ivec2 here = ivec2(gl_FragCoord.xy);
  if (texelFetch(picture, here, 0).r <= FAR_SIDE) {
    discard;
  }
  ivec2 lowest = here;
  lowest = is_white(here + ivec2(0, -1)) ? here + ivec2(0, -1) : lowest;
  lowest = is_white(here + ivec2(-1, 1)) ? here + ivec2(-1, 1) : lowest;
  lowest = is_white(here + ivec2(-1, 0)) ? here + ivec2(-1, 0) : lowest;
  lowest = is_white(here + ivec2(-1, -1)) ? here + ivec2(-1, -1) : lowest;
  answer = vec4(is_white(here) ? vec2(lowest) : vec2(-1.0), 0.0, 0.0);
}

#endif
