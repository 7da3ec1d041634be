/** A seeded source of random numbers. */
export interface Random {
  /** Uniform on (low, high), by default (0, 1). */
  uniform(low?: number, high?: number): number;
  normal(): number;
  /** An integer in [0, count). */
  index(count: number): number;
}

/** Murmur3's finaliser: a bijection on 32 bits in which every input bit reaches every output bit. */
function scramble(bits: number): number {
  const a = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
  return b ^ (b >>> 16);
}

/** The generator sfc32. Each `stream` of a seed is a sequence of its own, so a step can be replayed from its number. */
export function seededRandom(seed: number, stream = 0): Random {
  const state = Int32Array.of(scramble(seed), scramble(stream + 1), scramble(Math.floor(seed / 2 ** 32) + 2), 1);
  const unit = (): number => {
    const bits = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + bits;
    return ((bits >>> 0) + 0.5) / 2 ** 32;
  };
  for (let warmUp = 0; warmUp < 12; warmUp++) unit();
  return {
    uniform: (low = 0, high = 1) => low + (high - low) * unit(),
    normal: () => Math.sqrt(-2 * Math.log(unit())) * Math.cos(2 * Math.PI * unit()),
    index: (count) => Math.floor(count * unit()),
  };
}
