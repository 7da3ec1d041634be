// The truncated distance transform of distance.ts, which documents the layout: 16 columns or 8 at a time.

export function transform(width: i32, height: i32, reach: i32, stride: i32, gaps: i32, line: i32, out: i32): void {
  const columns = width + 2 * reach, rows = height + 2 * reach;
  const one = i8x16.splat(1), none = i8x16.splat(0), most = i8x16.splat(<i8>reach);

  for (let i = 0; i < columns; i += 16) {
    let gap = most, below = v128.or(v128.load(i), v128.load(i + 1));
    for (let j = 0, at = i; j < rows; j++, at += stride) {
      const above = v128.or(v128.load(at + stride), v128.load(at + stride + 1));
      gap = v128.and(i8x16.min_u(i8x16.add_sat_u(gap, one), most), i8x16.eq(v128.or(below, above), none));
      v128.store(gaps + at, gap);
      below = above;
    }
    for (let j = rows - 1, at = gaps + j * stride + i; j >= reach; j--, at -= stride) {
      gap = i8x16.min_u(i8x16.add_sat_u(gap, one), v128.load(at));
      v128.store(at, gap);
    }
  }

  for (let j = 0; j < height; j++, out += 2 * stride) {
    for (let i = 0, at = gaps + (j + reach) * stride; i < columns; i += 8) {
      const gap = v128.load8x8_u(at + i);
      v128.store(line + 2 * i, i16x8.mul(gap, gap));
    }
    for (let i = 0; i < width; i += 8) {
      const centre = line + 2 * (i + reach);
      let best = v128.load(centre);
      for (let k = 1; k < reach; k++) {
        const square = i16x8.splat(<i16>(k * k));
        if (!v128.any_true(i16x8.sub_sat_u(best, square))) break;
        const nearer = i16x8.min_u(v128.load(centre - 2 * k), v128.load(centre + 2 * k));
        best = i16x8.min_u(best, i16x8.add_sat_u(nearer, square));
      }
      v128.store(out + 2 * i, best);
    }
  }
}
