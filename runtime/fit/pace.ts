/** Makes a test for sliced work, `if (due()) yield`, that is true about once a millisecond. */
export function pacer(): () => boolean {
  let last = performance.now();
  return () => {
    const now = performance.now();
    if (now - last < 1) return false;
    last = now;
    return true;
  };
}
