/* Picks one pixel. A vertex for each column finds its best, and lands on the same single texel with its cost
 * as the depth, so that the depth test keeps the cheapest. Of equals, the first stays. */

#ifdef VERTEX_STAGE

#define NONE 1e30

#if defined(NEAREST)

/* wish: column, row, and the weight of a column. */
vec4 best_in(int column, ivec2 rows)
{
  vec4 best = vec4(0.0, 0.0, 0.0, NONE);
  float aside = wish.z * (float(column) - wish.x) * (float(column) - wish.x);
  if (texelFetch(picture, ivec2(column, extent.y), 0).r > FAR_SIDE) {
    for (int row = rows.x; row < rows.y; row++) {
      float cost = aside + (float(row) - wish.y) * (float(row) - wish.y);
      if (cost < best.w && texelFetch(picture, ivec2(column, row), 0).r > FAR_SIDE) {
        best = vec4(float(column), float(row), 0.0, cost);
      }
    }
  }
  return best;
}

#elif defined(DEEPEST)

vec4 best_in(int column, ivec2 rows)
{
  vec4 best = vec4(0.0, 0.0, -1.0, NONE);
  float wall = texelFetch(picture, ivec2(column, extent.y), 0).r;
  for (int row = rows.x; row < rows.y; row++) {
    float depth = min(wall, texelFetch(picture, ivec2(column, row), 0).r);
    if (depth <= FAR_SIDE && depth > best.z) {
      best = vec4(float(column), float(row), depth, FAR_SIDE - depth);
    }
  }
  return best;
}

#else

/* A 24-bit hash. `_scrambled` in the twin must give the same. */
float scrambled(int number, float salt)
{
  uint mixed = uint(number) + uint(salt);
  for (int turn = 0; turn < 2; turn++) {
    mixed *= 0x9E3779B1u;
    mixed ^= mixed >> 15u;
  }
  return float(mixed >> 8u);
}

/* wish: the weights of a patch's size, of its middle's row and of chance, then the salt. */
vec4 best_in(int column, ivec2 rows)
{
  vec4 best = vec4(0.0, 0.0, 0.0, NONE);
  for (int row = rows.x; row < rows.y; row++) {
    ivec3 sum = ivec3(texelFetch(sums, ivec2(column, row), 0).xyz);
    if (sum.z > 0) {
      ivec2 middle = (2 * (sum.xy + extent / 2 * sum.z) + sum.z) / (2 * sum.z);
      vec3 traits = vec3(float(sum.z), float(middle.y), scrambled(column * extent.y + row, wish.w));
      float cost = dot(wish.xyz, traits) + (wish.z > 0.0 ? 0.0 : float(extent.x * extent.y));
      if (cost < best.w) {
        best = vec4(vec2(middle), 0.0, cost);
      }
    }
  }
  return best;
}

#endif

void main()
{
  found = best_in(int(place), valid_rows(int(place)));
  gl_PointSize = 1.0;
  gl_Position = vec4(0.0, 0.0, 0.0, 1.0);
}

#else

void main()
{
  answer = found;
  /* Scaling by a power of two, 2^-64, keeps every digit. A column with nothing to offer stays at 1. */
  gl_FragDepth = min(found.w / 18446744073709551616.0, 1.0);
}

#endif
