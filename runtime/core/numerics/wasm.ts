const PAGE = 65536;

/** A WebAssembly module with a memory of its own, which its caller lays out from address 0. */
export interface Kernel<Exports> {
  readonly exports: Exports;
  /** Grows the memory to hold `bytes`, keeping its contents. Views made before it grew are dead. */
  reserve(bytes: number): ArrayBuffer;
}

/** Instantiates an embedded module. Undefined where it cannot run: no SIMD, no WebAssembly, or a strict CSP. */
export async function loadKernel<Exports>(base64: string): Promise<Kernel<Exports> | undefined> {
  try {
    const memory = new WebAssembly.Memory({ initial: 1 });
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    const { instance } = await WebAssembly.instantiate(bytes, { env: { memory } });
    return {
      exports: instance.exports as Exports,
      reserve(size) {
        const missing = size - memory.buffer.byteLength;
        if (missing > 0) memory.grow(Math.ceil(missing / PAGE));
        return memory.buffer;
      },
    };
  } catch {
    return undefined;
  }
}
