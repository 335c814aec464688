const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Golden-section search for the one minimum between `low` and `high`. */
export function minimizeBetween(cost: (x: number) => number, low: number, high: number, tolerance: number): number {
  const probe = (from: number, to: number) => {
    const x = from + GOLDEN * (to - from);
    return { x, cost: cost(x) };
  };
  let left = probe(high, low);
  let right = probe(low, high);
  while (high - low > tolerance) {
    if (left.cost < right.cost) {
      [high, right] = [right.x, left];
      left = probe(high, low);
    } else {
      [low, left] = [left.x, right];
      right = probe(low, high);
    }
  }
  return (low + high) / 2;
}

export interface Vertex {
  at: number[];
  cost: number;
}

const MAX_STEPS = 200;

/** The Nelder–Mead simplex search. It stops when the costs at its vertices lie within `tolerance` of each other. */
export function minimize(cost: (at: number[]) => number, start: number[], size: number, tolerance: number): Vertex {
  const vertex = (at: number[]): Vertex => ({ at, cost: cost(at) });
  const along = (from: number[], to: number[], share: number) => vertex(from.map((x, i) => x + share * (to[i]! - x)));
  let simplex = [vertex(start), ...start.map((x, i) => vertex(start.with(i, x + size)))];

  for (let step = 0; ; step++) {
    simplex.sort((a, b) => a.cost - b.cost);
    const [best, worst, others] = [simplex[0]!, simplex.at(-1)!, simplex.slice(0, -1)];
    if (worst.cost - best.cost <= tolerance || step === MAX_STEPS) return best;
    const centre = start.map((_, i) => others.reduce((sum, { at }) => sum + at[i]!, 0) / others.length);
    const reflected = along(centre, worst.at, -1);
    if (reflected.cost < best.cost) {
      const expanded = along(centre, worst.at, -2);
      simplex = [...others, expanded.cost < reflected.cost ? expanded : reflected];
    } else if (reflected.cost < others.at(-1)!.cost) {
      simplex = [...others, reflected];
    } else {
      const contracted = along(centre, worst.at, reflected.cost < worst.cost ? -0.5 : 0.5);
      const improves = contracted.cost < Math.min(worst.cost, reflected.cost);
      simplex = improves ? [...others, contracted] : simplex.map(({ at }) => along(best.at, at, 0.5));
    }
  }
}
