// The SIMD twin of contacts.ts, with a pose in each lane. simd.ts lays out the memory, and body.ts documents the lists.

let joints = 0, tops = 0;
/** Addresses. The probe is at 0: four gaps, the spans, and then a vector for each joint. */
let rates = 0, frames = 0, centres = 0, speeds = 0;
let coefficients = 0, slides = 0, nodes = 0, children = 0, links = 0, levers = 0, selfChecks = 0, selfEnd = 0;
let solids = 0, cellChecks = 0, cellEnd = 0;
const SPANS = 16, POSES = 32, FRAME = 12 * 16, SOLID = 17 * 4;

/** How many gaps this check has measured. */
let tests = 0;

/** Of the pair in hand. */
let span = f32x4(0, 0, 0, 0), needed = f32x4(0, 0, 0, 0), floor = f32x4(0, 0, 0, 0), speed = f32x4(0, 0, 0, 0);

export function setScratch(ratesAt: i32, framesAt: i32, centresAt: i32, speedsAt: i32): void {
  rates = ratesAt; frames = framesAt; centres = centresAt; speeds = speedsAt;
}

/** Each part of a body ends where the next begins. */
export function setBody(a: i32, b: i32, c: i32, d: i32, e: i32, f: i32, g: i32, end: i32): void {
  coefficients = a; slides = b; nodes = c; children = d; links = e; levers = f; selfChecks = g; selfEnd = end;
  joints = (nodes - slides) >> 2;
  tops = (levers - links) >> 2;
}

export function setCell(solidsAt: i32, checksAt: i32, end: i32): void {
  solids = solidsAt; cellChecks = checksAt; cellEnd = end;
}

export function prepare(): void {
  for (let top = 0, at = 0; top < tops; top++, at += 4 * joints) {
    let sum: f32 = 1e-9;
    for (let j = 4 * joints - 4; j >= 0; j -= 4) {
      sum += load<f32>(levers + at + j) * load<f32>(rates + j);
      store<f32>(speeds + at + j, sum);
    }
  }
}

@inline function at32(address: i32): v128 { return v128.load32_splat(address); }
@inline function add(a: v128, b: v128): v128 { return f32x4.add(a, b); }
@inline function sub(a: v128, b: v128): v128 { return f32x4.sub(a, b); }
@inline function mul(a: v128, b: v128): v128 { return f32x4.mul(a, b); }
@inline function max(a: v128, b: v128): v128 { return f32x4.pmax(a, b); }
@inline function dot(a: v128, b: v128, c: v128, x: v128, y: v128, z: v128): v128 {
  return add(add(mul(a, x), mul(b, y)), mul(c, z));
}

/** Taylor's series to the 11th power, which is within 6e-8 of the sine up to a quarter turn. */
@inline function nearSine(x: v128): v128 {
  const square = mul(x, x);
  let sum = add(f32x4.splat(1.0 / 362880), mul(square, f32x4.splat(-1.0 / 39916800)));
  sum = add(f32x4.splat(-1.0 / 5040), mul(square, sum));
  sum = add(f32x4.splat(1.0 / 120), mul(square, sum));
  sum = add(f32x4.splat(-1.0 / 6), mul(square, sum));
  return add(x, mul(mul(x, square), sum));
}

/** The angles are within half a turn of zero. */
function placeChain(): void {
  const quarter = f32x4.splat(1.57079632679), sign = f32x4.splat(-0.0);
  for (let n = 0; n < 12; n++) v128.store(frames + 16 * n, f32x4.splat(n % 4 == 0 ? 1 : 0));
  for (let j = 0, c = coefficients, frame = frames; j < joints; j++, c += 144, frame += FRAME) {
    const angle = v128.load(POSES + 16 * j), rest = sub(quarter, f32x4.abs(angle));
    const cos = nearSine(rest);
    let sin = angle;
    if (!load<i32>(slides + 4 * j)) sin = v128.xor(nearSine(sub(quarter, f32x4.abs(rest))), v128.and(angle, sign));
    for (let n = 0; n < 48; n += 12) {
      const x = add(at32(c + n), add(mul(sin, at32(c + n + 48)), mul(cos, at32(c + n + 96))));
      const y = add(at32(c + n + 4), add(mul(sin, at32(c + n + 52)), mul(cos, at32(c + n + 100))));
      const z = add(at32(c + n + 8), add(mul(sin, at32(c + n + 56)), mul(cos, at32(c + n + 104))));
      for (let k = frame; k < frame + 48; k += 16) {
        const turned = dot(v128.load(k), v128.load(k, 48), v128.load(k, 96), x, y, z);
        v128.store(k + FRAME + 4 * n, n == 36 ? add(turned, v128.load(k, 144)) : turned);
      }
    }
  }
}

/** One coordinate of a node's centre. `row` is the frame's address, plus 16 for each axis. */
@inline function placed(node: i32, row: i32): v128 {
  const at = nodes + 16 * node;
  return add(dot(v128.load(row), v128.load(row, 48), v128.load(row, 96), at32(at), at32(at + 4), at32(at + 8)), v128.load(row, 144));
}

@inline function frameOf(top: i32): i32 { return frames + FRAME * load<i32>(links + 4 * top); }
@inline function radiusOf(node: i32): v128 { return at32(nodes + 16 * node + 12); }
@inline function childOf(node: i32): i32 { return load<i32>(children + 4 * node); }
@inline function takeSpeed(top: i32, link: i32): void { speed = at32(speeds + 4 * (top * joints + link)); }
@inline function nearness(): v128 { return max(needed, add(floor, mul(speed, span))); }

/** Takes in the gap between two leaves, and says whether it blocks. */
@inline function lower(gap: v128): bool {
  span = f32x4.pmin(span, f32x4.div(sub(gap, floor), speed));
  return v128.any_true(f32x4.lt(gap, needed));
}

@inline function pastFaces(axis: i32, low: i32, x: v128, y: v128, z: v128): v128 {
  const along = dot(at32(axis), at32(axis + 4), at32(axis + 8), x, y, z);
  return max(sub(at32(low), along), sub(along, at32(low + 12)));
}

@inline function toSolid(node: i32, solid: i32, x: v128, y: v128, z: v128): v128 {
  const zero = f32x4.splat(0);
  tests++;
  let a = pastFaces(solid, solid + 36, x, y, z), b = pastFaces(solid + 12, solid + 40, x, y, z);
  const c = pastFaces(solid + 24, solid + 44, x, y, z);
  if (load<f32>(solid, 60) > 0) {
    a = sub(f32x4.sqrt(add(mul(a, a), mul(b, b))), at32(solid + 60));
    b = f32x4.splat(-1e30);
  }
  const u = max(a, zero), v = max(b, zero), w = max(c, zero);
  const distance = add(f32x4.sqrt(dot(u, v, w, u, v, w)), f32x4.pmin(max(a, max(b, c)), zero));
  return sub(distance, add(at32(solid + 64), radiusOf(node)));
}

function againstSolid(node: i32, frame: i32, solid: i32, gap: v128): bool {
  const first = childOf(node);
  if (!first) return lower(gap);
  for (let child = first; child < first + 2; child++) {
    const own = toSolid(child, solid, placed(child, frame), placed(child, frame + 16), placed(child, frame + 32));
    if (v128.any_true(f32x4.lt(own, nearness())) && againstSolid(child, frame, solid, own)) return true;
  }
  return false;
}

@inline function topToSolid(top: i32, solid: i32): v128 {
  const at = centres + 48 * top;
  takeSpeed(top, 0);
  return toSolid(top, solid, v128.load(at), v128.load(at, 16), v128.load(at, 32));
}

function isCellBlocked(): bool {
  for (let at = cellChecks; at < cellEnd; ) {
    const bound = load<i32>(at), solid = solids + SOLID * load<i32>(at, 4), end = at + 12 + 4 * load<i32>(at, 8);
    const outer = topToSolid(bound, solid);
    if (v128.any_true(f32x4.lt(outer, nearness()))) {
      for (at += 12; at < end; at += 4) {
        const sphere = load<i32>(at), gap = topToSolid(sphere, solid);
        if (v128.any_true(f32x4.lt(gap, nearness())) && againstSolid(sphere, frameOf(sphere), solid, gap)) return true;
      }
    }
    at = end;
  }
  return false;
}

@inline function squaredApart(a: i32, b: i32): v128 {
  const p = centres + 48 * a, q = centres + 48 * b;
  const x = sub(v128.load(p), v128.load(q)), y = sub(v128.load(p, 16), v128.load(q, 16)), z = sub(v128.load(p, 32), v128.load(q, 32));
  return dot(x, y, z, x, y, z);
}

@inline function areNear(a: i32, b: i32): bool {
  tests++;
  const reach = add(add(radiusOf(a), radiusOf(b)), nearness());
  return v128.any_true(f32x4.lt(squaredApart(a, b), mul(reach, reach)));
}

@inline function placeNode(node: i32, frame: i32): void {
  const at = centres + 48 * node;
  v128.store(at, placed(node, frame));
  v128.store(at, placed(node, frame + 16), 16);
  v128.store(at, placed(node, frame + 32), 32);
}

/** For two nodes that are near. The larger is opened. */
function againstSphere(a: i32, frameA: i32, b: i32, frameB: i32): bool {
  const first = childOf(a), other = childOf(b);
  if (!(first | other)) return lower(sub(f32x4.sqrt(squaredApart(a, b)), add(radiusOf(a), radiusOf(b))));
  if (!first || (other && load<f32>(nodes + 16 * b, 12) > load<f32>(nodes + 16 * a, 12))) return againstSphere(b, frameB, a, frameA);
  for (let child = first; child < first + 2; child++) {
    placeNode(child, frameA);
    if (areNear(child, b) && againstSphere(child, frameA, b, frameB)) return true;
  }
  return false;
}

function isSelfBlocked(): bool {
  for (let at = selfChecks; at < selfEnd; ) {
    const first = load<i32>(at), bound = load<i32>(at, 4), end = at + 12 + 4 * load<i32>(at, 8);
    const inner = load<i32>(links + 4 * first);
    takeSpeed(bound, inner);
    for (at = areNear(first, bound) ? at + 12 : end; at < end; ) {
      const a = load<i32>(at), rowEnd = at + 8 + 4 * load<i32>(at, 4);
      takeSpeed(bound, inner);
      for (at = areNear(a, bound) ? at + 8 : rowEnd; at < rowEnd; at += 4) {
        const b = load<i32>(at);
        takeSpeed(b, inner);
        if (areNear(a, b) && againstSphere(a, frameOf(a), b, frameOf(b))) return true;
      }
    }
  }
  return false;
}

export function countTests(): i32 { return tests; }

export function check(): bool {
  tests = 0;
  placeChain();
  for (let top = 0; top < tops; top++) placeNode(top, frameOf(top));
  span = v128.load(SPANS);
  needed = at32(0); floor = at32(4);
  if (isCellBlocked()) return false;
  needed = at32(8); floor = at32(12);
  if (isSelfBlocked()) return false;
  v128.store(SPANS, span);
  return true;
}
