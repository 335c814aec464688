export interface Random {
  /** Uniform on the open interval (0, 1). */
  uniform(): number;
  normal(): number;
}

/** Repeatable variates from an integer seed, by the small fast counter generator sfc32. */
export function seededRandom(seed: number): Random {
  let [a, b, c, counter] = [0x9e3779b9, Math.floor(seed / 2 ** 32) | 0, seed | 0, 1];
  const uniform = () => {
    const result = (a + b + counter) | 0;
    counter = (counter + 1) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + result) | 0;
    return ((result >>> 0) + 0.5) / 2 ** 32;
  };
  // Neighbouring seeds start in neighbouring states; a few rounds pull them apart.
  for (let i = 0; i < 20; i++) uniform();
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()) };
}
