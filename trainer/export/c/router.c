/* Once the plan is over: which goal to go to, and the next straight move among rest points that leads there. */

/* Finds each goal's nearest rest point, and adds to its level the cost of ending there, within the constraints. */
static void place_goals(thetaflow_term *terms, const thetaflow_goal *goals, int count) {
  float places[THETAFLOW_MOST_GOALS][E], levels[THETAFLOW_MOST_GOALS] = { 0 };
  for (int i = 0; i < count; i++) {
    float *rest = terms[i].rest, squares = 0;
    stop_from(rest, goals[i].point, nearest_rest);
    memcpy(places[i], rest, sizeof places[i]);
    project(&constraints, places[i]);
    for (int k = 0; k < D; k++) squares += (places[i][k] - goals[i].point[k]) * (places[i][k] - goals[i].point[k]);
    levels[i] = terms[i].level += goals[i].curvature * squares / (2 * COST_UNIT);
  }
  /* A goal that a robot would leave again for a better one is never chosen. */
  for (int i = 0; i < count; i++) {
    for (int j = 0; j < count; j++) {
      const float length = length_between(places[i], places[j]);
      if (levels[i] > levels[j] + PRICE * length * length / 2) terms[i].level = INFINITY;
    }
  }
}

/* For each node of the roadmap, the length of the shortest route to it, and that route's first node. */
struct routes {
  float lengths[NODES];
  int firsts[NODES];
};

static void search(struct routes *routes, const struct bounds *bounds, const float from[E]) {
  for (int node = 0; node < NODES; node++) routes->lengths[node] = INFINITY;
  for (int first = 0; first < NODES; first++) {
    const float leg = length_between(from, nodes[first]);
    if (leg < INSET * POSITION_RANGE || clear_share(bounds, from, nodes[first]) < 1) continue;
    for (int node = 0; node < NODES; node++) {
      if (leg + node_distances[first][node] >= routes->lengths[node]) continue;
      routes->lengths[node] = leg + node_distances[first][node];
      routes->firsts[node] = first;
    }
  }
}

/* Sets the waypoint. The last leg of a route begins at a node, or at -1 at the robot's own rest point. */
static void route(thetaflow_memory *memory, const struct bounds *bounds, const float from[E],
                  const thetaflow_term *terms, int count) {
  struct routes routes = { { 0 }, { 0 } };
  float least = INFINITY, target[E];
  for (int n = 0, searched = 0; n < count; n++) {
    const float *goal = terms[n].rest;
    memcpy(target, goal, sizeof target);
    /* Where actuators can work against each other, they go on as they are. */
    for (int j = 0; j < M; j++) target[D + j] += dot(idle_part[j], from + D, M) - dot(idle_part[j], goal + D, M);
    conserve(target, from);
    project(bounds, target);
    for (int node = -1, is_open = 1; node < NODES && is_open; node++) {
      if (node >= 0 && !searched++) search(&routes, bounds, from);
      const float *start = node < 0 ? from : nodes[node];
      const float before = node < 0 ? 0 : routes.lengths[node], leg = length_between(start, target);
      const int may_win = terms[n].level + PRICE * (before + leg) * (before + leg) / 2 < least;
      const float share = may_win ? clear_share(bounds, start, target) : 0;
      const float length = before + leg * (share + MISS_WEIGHT * (1 - share));
      const float cost = terms[n].level + PRICE * length * length / 2;
      if (node < 0) is_open = may_win && share < 1;
      if (!(cost < least)) continue;
      least = cost;
      memory->is_last_waypoint = node < 0;
      const float shortfall = ARE_SOFT ? 0 : 1 - share;
      for (int i = 0; i < E; i++) memory->waypoint[i] = target[i] + shortfall * (from[i] - target[i]);
      if (node >= 0) memcpy(memory->waypoint, nodes[routes.firsts[node]], sizeof target);
    }
  }
}

/* Moves a rest point to one nearby that keeps the constraints. */
static void retreat(const struct bounds *bounds, float point[E]) {
  float from[E], least = INFINITY;
  memcpy(from, point, sizeof from);
  if (project(bounds, point)) return;
  /* The nearest way out of an obstacle may lead through a wall, or into another obstacle. */
  for (int node = 0; node < NODES; node++) {
    const float length = length_between(from, nodes[node]);
    if (length < least) memcpy(point, nodes[node], sizeof from);
    least = lesser(least, length);
  }
}
