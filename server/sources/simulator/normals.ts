import { seededRandom } from '../../stats/random.ts';

const BLOCK = 1024;

/**
 * A stream of unit normals, by Marsaglia's polar method and a block at a time.
 * The simulator spends most of its time here, and this is several times faster than drawing them singly.
 */
export function normalStream(seed: number): () => number {
  const { uniform } = seededRandom(seed);
  const block = new Float64Array(BLOCK);
  let used = BLOCK;

  function refill(): void {
    for (let i = 0; i < BLOCK; ) {
      const x = 2 * uniform() - 1;
      const y = 2 * uniform() - 1;
      const square = x * x + y * y;
      if (square >= 1) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      block[i++] = x * scale;
      block[i++] = y * scale;
    }
    used = 0;
  }

  return () => {
    if (used === BLOCK) refill();
    return block[used++]!;
  };
}
