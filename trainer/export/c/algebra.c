/* Vectors and matrices. Their sizes are constants, so a compiler can unroll the loops that matter. */
#if defined(__clang__) || (defined(__GNUC__) && __GNUC__ >= 8)
#define UNROLL _Pragma("GCC unroll 16")
#define INLINE inline __attribute__((always_inline))
#else
#define UNROLL
#define INLINE inline
#endif

/* On a Cortex-M4, fminf and fmaxf are calls. */
static inline float lesser(float a, float b) { return b < a ? b : a; }
static inline float greater(float a, float b) { return b > a ? b : a; }

/* NaN stays NaN. */
static inline float clamp(float x, float low, float high) { return x < low ? low : x > high ? high : x; }

static inline int all_finite(const float *x, int size) {
  for (int k = 0; k < size; k++) {
    if (!isfinite(x[k])) return 0;
  }
  return 1;
}

static inline float dot(const float *a, const float *b, int size) {
  float sum = 0;
  UNROLL for (int k = 0; k < size; k++) sum += a[k] * b[k];
  return sum;
}

/* sum += factor * x */
static inline void add_scaled(float *sum, float factor, const float *x, int size) {
  UNROLL for (int k = 0; k < size; k++) sum[k] += factor * x[k];
}

/* sum += matrix * (x - origin) */
static inline void add_product(float *sum, const float matrix[][D], int rows, const float x[D], const float origin[D]) {
  float difference[D];
  for (int k = 0; k < D; k++) difference[k] = x[k] - origin[k];
  for (int i = 0; i < rows; i++) sum[i] += dot(matrix[i], difference, D);
}

/* So many sums at a time stay in registers. The last block of a product may overlap the one before it. */
enum { BLOCK = 16 };

/* out = x * matrix, for a matrix [rows][columns]. */
static INLINE void multiply(float *out, const float *x, const float *matrix, int rows, int columns) {
  const int block = columns < BLOCK ? columns : BLOCK;
  for (int next = 0; next < columns; next += block) {
    const int j = next + block <= columns ? next : columns - block;
    float sums[BLOCK] = { 0 };
    for (int i = 0; i < rows; i++) add_scaled(sums, x[i], matrix + i * columns + j, block);
    UNROLL for (int k = 0; k < block; k++) out[j + k] = sums[k];
  }
}

/* out = matrix * x, likewise, with a block of x in registers. */
static INLINE void multiply_transposed(float *out, const float *matrix, const float *x, int rows, int columns) {
  const int rest = columns % BLOCK;
  for (int i = 0; i < rows; i++) out[i] = dot(matrix + i * columns, x, rest);
  for (int j = rest; j < columns; j += BLOCK) {
    float block[BLOCK];
    UNROLL for (int k = 0; k < BLOCK; k++) block[k] = x[j + k];
    for (int i = 0; i < rows; i++) out[i] += dot(matrix + i * columns + j, block, BLOCK);
  }
}

/* Turns levels into weights in place, and returns -log sum exp(-level). */
static inline float soft_min(float *levels, int count) {
  float least = levels[0], total = 0;
  for (int i = 1; i < count; i++) least = lesser(least, levels[i]);
  for (int i = 0; i < count; i++) total += levels[i] = expf(least - levels[i]);
  for (int i = 0; i < count; i++) levels[i] /= total;
  return least - logf(total);
}
