/** Marsaglia and Tsang's gamma variate, scaled to a mean of 1. For shapes of at least 1. */
export function gamma(random, shape) {
  const d = shape - 1 / 3;
  for (;;) {
    const z = random.normal();
    const v = (1 + z / Math.sqrt(9 * d)) ** 3;
    if (v > 0 && Math.log(random.uniform()) < (z * z) / 2 + d - d * v + d * Math.log(v)) return (d * v) / shape;
  }
}

/** With a mean of 1. */
export const lognormalDraw = (random, logVariance) =>
  Math.exp(Math.sqrt(logVariance) * random.normal() - logVariance / 2);

export function meanOf(count, draw) {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += draw();
  return sum / count;
}

/** Bins of 0.02 dB. `limitsAt` gives the floor and the rail in force for each reading. */
export function distributionOf(powers, limitsAt = (_index) => [0, Infinity]) {
  const binWidth = 0.002 * Math.LN10;
  const [bins, below, above] = [new Map(), new Map(), new Map()];
  const add = (counts, key) => counts.set(key, (counts.get(key) ?? 0) + 1);
  for (const [i, power] of powers.entries()) {
    const [floor, rail] = limitsAt(i);
    if (power <= floor) add(below, Math.log(floor));
    else if (power >= rail) add(above, Math.log(rail));
    else add(bins, Math.floor(Math.log(power) / binWidth));
  }
  const first = Math.min(...bins.keys());
  const counts = Array.from({ length: Math.max(...bins.keys()) - first + 1 }, (_, i) => bins.get(first + i) ?? 0);
  const censored = (limits) => [...limits].map(([limit, count]) => ({ limit, count }));
  return { origin: first * binWidth, binWidth, counts, below: censored(below), above: censored(above) };
}
