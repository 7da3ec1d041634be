/* What obstacles add to a goal's cost to go: a soft minimum over branches, each linear in shared features. */

/* Describes a term to the field, as the middle of a row of theta. Returns whether the field was trained for it. */
static int describe(float descriptor[DESCRIPTOR_SIZE], const float curvatures[D], const float centre[D]) {
  memset(descriptor, 0, DESCRIPTOR_SIZE * sizeof *descriptor);
  for (int k = 0, diagonal = D; k < D; diagonal += D - k, k++) {
    descriptor[k] = centre[k] * curvatures[k] / (curvatures[k] + reference[k]);
    descriptor[diagonal] = reference[k] / (curvatures[k] + reference[k]);
  }
  for (int k = 0; k < DESCRIPTOR_SIZE; k++) {
    if (!(descriptor[k] >= trained_low[k] && descriptor[k] <= trained_high[k])) return 0;
  }
  return 1;
}

static void sample_field(thetaflow_term *term, const float curvatures[D], const float centre[D]) {
  float row[CLOCK + 1 + Z] = { 0 };
  describe(row + CLOCK - DESCRIPTOR_SIZE, curvatures, centre);
  for (int n = 0; n < SAMPLES; n++) {
    row[CLOCK] = sample_times[n];
    field(term->rates + n * Z, row);
  }
}

/* The weights that integrate the samples of the field from 0 to s, by way of Chebyshev's polynomials. */
static void quadrature(float weights[SAMPLES], float s) {
  const float x = 2 * (1 + WARP) * s / (s + WARP) - 1;
  float basis[SAMPLES], previous = 1, present = x;
  for (int k = 0; k < SAMPLES; k++) {
    const float next = 2 * x * present - previous;
    basis[k] = present + (k % 2 ? -1.0f : 1.0f);
    previous = present;
    present = next;
  }
  multiply(weights, basis, sample_weights, SAMPLES, SAMPLES);
}

/* Each activation also gives its derivative, for half of what libm's calls would cost. */
static inline float sine(float angle, float *cosine) {
  /* A quarter of the angle is small enough for sinf to take as it is, and is then doubled twice. */
  const float turn = 6.2831853f, quarter = sinf((angle - turn * floorf(angle / turn + 0.5f)) / 4);
  const float half = 2 * quarter * sqrtf(1 - quarter * quarter);
  *cosine = 1 - 2 * half * half;
  return 2 * half * (1 - 2 * quarter * quarter);
}

static inline float hyperbolic_tangent(float x, float *derivative) {
  const float value = 1 - 2 / (expf(2 * x) + 1);
  *derivative = 1 - value * value;
  return value;
}

/* The input of the feature network and the outputs of its layers, end to end. The last FEATURES are the features. */
struct activations {
  float values[NEURONS], derivatives[NEURONS];
};

static void forward(struct activations *net) {
  int at = 0;
  UNROLL for (int l = 0; l < LAYERS; l++) {
    const struct layer *layer = &layers[l];
    at += layer->inputs;
    float *values = net->values + at, *derivatives = net->derivatives + at;
    multiply(values, values - layer->inputs, layer->weights, layer->inputs, layer->outputs);
    for (int j = 0; j < layer->outputs; j++) {
      const float sum = values[j] + layer->bias[j];
      values[j] = layer->sine ? sine(sum, &derivatives[j]) : hyperbolic_tangent(sum, &derivatives[j]);
    }
  }
}

/* Carries a gradient from the place of the features in `values` back to the place of the input. */
static void backward(struct activations *net) {
  int at = NEURONS - FEATURES;
  UNROLL for (int l = LAYERS - 1; l >= 0; l--) {
    const struct layer *layer = &layers[l];
    float *pull = net->values + at;
    for (int j = 0; j < layer->outputs; j++) pull[j] *= net->derivatives[at + j];
    at -= layer->inputs;
    multiply_transposed(net->values + at, layer->weights, pull, layer->inputs, layer->outputs);
  }
}

/* Adds each term's correction to its level, turns the levels into weights, and gives the slope of the corrections. */
static void correct(float levels[], float slope[D], const thetaflow_term *terms, int count, float s, const float y[D]) {
  struct activations net;
  float fade = 1, weights[SAMPLES], pulls[THETAFLOW_MOST_GOALS * (FEATURES + 1)];
  float *features = net.values + NEURONS - FEATURES;
  /* Nothing was learned beyond the domain, so there the correction is read at the edge, and fades out. */
  for (int k = 0; k < D; k++) {
    const float past = clamp((fabsf(y[k]) - 1) / FADE_WIDTH, 0, 1);
    fade *= 1 - past * past * (3 - 2 * past);
    net.values[k] = clamp(y[k], -1, 1);
  }
  forward(&net);
  quadrature(weights, s);
  for (int i = 0; i < count; i++) {
    float z[Z], shares[BRANCHES];
    multiply(z, weights, terms[i].rates, SAMPLES, Z);
    for (int b = 0; b < BRANCHES; b++) {
      const float *branch = z + b * (FEATURES + 1);
      shares[b] = dot(branch, features, FEATURES) + branch[FEATURES];
    }
    levels[i] += fade * soft_min(shares, BRANCHES);
    multiply(pulls + i * (FEATURES + 1), shares, z, BRANCHES, FEATURES + 1);
  }
  soft_min(levels, count);
  for (int f = 0; f < FEATURES; f++) features[f] = 0;
  for (int i = 0; i < count; i++) add_scaled(features, fade * levels[i], pulls + i * (FEATURES + 1), FEATURES);
  backward(&net);
  memcpy(slope, net.values, D * sizeof *slope);
}
