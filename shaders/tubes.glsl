/* Each walker's tube, as a billboard that hides at least as much. The fragment stage cuts it to shape. */

#ifdef VERTEX_STAGE

/* Pixels around the outline, since a rasteriser snaps corners to a 256th. */
#define PADDING (1.0 / 64.0)

/* Perspective: a place reached after one second, and all others on the same straight path. */
vec4 project(vec2 velocity)
{
  vec2 pixel = (vec2(velocity.x, 1.0) * lens.x - grid.xz * velocity.y) / grid.yw + 0.5 * velocity.y;
  return vec4((2.0 * pixel / vec2(extent) - velocity.y) / float(OVERSCAN), 0.0, velocity.y);
}

void main()
{
  int solid = gl_InstanceID * QUADS + int(corner.z);
  motion = solids.halves[2 * solid];
  life = solids.halves[2 * solid + 1].xyz;
  life.x = max(life.x, 1e-6);

  /* The velocities that hit a tube form a cone. Its tip is the tube's own velocity, and it opens towards
   * the tube's centre at time 0. Late times lie near the tip. */
  float reach = length(motion.zw) + lens.z * 1.01;
  float radius = life.z + PADDING * (grid.y + grid.w * reach);
  float apart = length(motion.xy);
  float outer = min((apart + radius) / life.x, reach);
  float inner = (apart - radius) / max(life.y, life.x);
  vec2 offset = (2.0 * corner.xy - 1.0) * outer;
  if (apart > 1.01 * radius) {
    vec2 axis = motion.xy / apart;
    float along = mix(inner, outer, corner.x);
    float flare = radius * inversesqrt(apart * apart - radius * radius);
    offset = along * (axis + vec2(-axis.y, axis.x) * flare * (2.0 * corner.y - 1.0));
  }
  bool shown = solid < count && life.x <= life.y && inner < outer;
  gl_Position = shown ? project(motion.zw + offset) : vec4(0.0, 0.0, 0.0, 1.0);
}

#else

void main()
{
  vec2 pixel = floor(gl_FragCoord.xy);
  float arrival = arrival_of(pixel.y);
  vec2 closing = motion.zw - goal_of(pixel.x) / arrival;
  float pace = max(dot(closing, closing), TINY);
  float nearest = -dot(motion.xy, closing) / pace;
  float last = min(life.y, arrival);
  vec2 gap = motion.xy + closing * min(max(nearest, life.x), last);
  if (dot(gap, gap) >= life.z * life.z || life.x > last) {
    discard;
  }
#ifdef WITH_DEPTH
  vec2 miss = motion.xy + closing * nearest;
  float enters = nearest - sqrt(max(life.z * life.z - dot(miss, miss), 0.0) / pace);
  gl_FragDepth = FAR_SIDE * clamp(enters, life.x, last) / arrival;
#endif
}

#endif
