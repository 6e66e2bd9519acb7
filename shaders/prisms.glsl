/* Each wall or round obstacle, as a strip over the columns that it spans in the prisms' row. */

#ifdef VERTEX_STAGE

/* The least and greatest goal that a disc hides. */
vec2 goals_behind(vec2 centre, float radius)
{
  float squared = centre.y * centre.y - radius * radius;
  float spread = radius * sqrt(centre.x * centre.x + squared);
  return (centre.x * centre.y + vec2(-spread, spread)) * lens.x / squared;
}

void main()
{
  int solid = gl_InstanceID * QUADS + int(corner.z);
  motion = solids.halves[2 * solid];
  life = solids.halves[2 * solid + 1].xyz;

  float across = corner.x;
  if (min(motion.y, motion.w) > 1.01 * life.x) {
    vec2 one = goals_behind(motion.xy, life.x);
    vec2 other = goals_behind(motion.zw, life.x);
    float goal = corner.x > 0.5 ? max(one.y, other.y) : min(one.x, other.x);
    across = clamp(((goal - grid.x) / grid.y + corner.x) / float(extent.x), 0.0, 1.0);
  }
  gl_Position = vec4(solid < count ? 2.0 * vec2(across, corner.y) - 1.0 : vec2(0.0), 0.0, 1.0);
}

#else

#define MISSED 1e30

float cross2(vec2 a, vec2 b)
{
  return a.x * b.y - a.y * b.x;
}

float to_disc(vec2 heading, vec2 centre, float radius)
{
  float ahead = dot(centre, heading);
  float aside = cross2(heading, centre);
  float chord = sqrt(max(radius * radius - aside * aside, 0.0));
  return abs(aside) < radius && ahead + chord > 0.0 ? max(ahead - chord, 0.0) : MISSED;
}

float to_flank(vec2 heading, vec2 start, vec2 span, float radius)
{
  vec2 axis = span / max(length(span), TINY);
  float aside = cross2(axis, start);
  float closing = cross2(axis, heading);
  float walked = sign(aside) * max(abs(aside) - radius, 0.0) / (abs(closing) > TINY ? closing : TINY);
  float along = dot(axis, walked * heading - start);
  return walked >= 0.0 && along > 0.0 && along < length(span) ? walked : MISSED;
}

void main()
{
  vec2 goal = goal_of(floor(gl_FragCoord.x));
  vec2 heading = normalize(goal);
  float walked = min(min(to_disc(heading, motion.xy, life.x), to_disc(heading, motion.zw, life.x)),
                     to_flank(heading, motion.xy, motion.zw - motion.xy, life.x));
  if (walked > length(goal)) {
    discard;
  }
  gl_FragDepth = FAR_SIDE * walked / length(goal);
}

#endif
