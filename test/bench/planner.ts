// Times what the Planner computes after each change, and what the link model adds to a pass's summary.
import { compareWithTheory } from '../../server/optics/comparison.ts';
import { plan } from '../../server/optics/plan.ts';
import { rankModels } from '../../server/stats/models/ranking.ts';
import { seededRandom } from '../../server/stats/random.ts';
import { gold, sensitivityNw } from '../optics/gold.ts';
import { distributionOf, lognormalDraw, meanOf } from '../stats/models/draws.ts';

function report(name, work) {
  const times = Array.from({ length: 21 }, () => {
    const start = performance.now();
    work();
    return performance.now() - start;
  });
  const [first, ...rest] = times;
  rest.sort((a, b) => a - b);
  const ms = (time) => `${time.toFixed(0).padStart(4)} ms`;
  console.log(`${name.padEnd(48)} first ${ms(first)}, then median ${ms(rest[10])}, worst ${ms(rest.at(-1))}`);
}

const changes = {
  GOLD: {},
  '16 beams': { beams: 16 },
  '16 beams, common wander': { beams: 16, wander: 'common' },
  '16 beams, 1 kW': { beams: 16, powerW: 1000 },
  '16 beams, common wander, 10 mW': { beams: 16, wander: 'common', powerW: 0.01 },
  '16 beams, 20 µrad seeing, 15° elevation': { beams: 16, seeingUrad: 20, zenithDeg: 75 },
  '16 beams, 2 µrad divergence': { beams: 16, divergenceUrad: 2 },
};
for (const [name, change] of Object.entries(changes)) {
  report(`plan: ${name}`, () => plan({ ...gold, ...change }, { sensitivityNw, availability: 0.999 }));
}

const observed = { meanNw: 10, normalizedSd: 0.8 };
const setting = Array.from({ length: 600 }, (_, s) => ({
  model: { ...gold, zenithDeg: s / 8, rangeKm: 500 / Math.cos((s / 8 / 180) * Math.PI) },
  weight: 1,
}));
report('comparison: one condition', () => compareWithTheory([{ model: gold, weight: 1 }], observed));
report('comparison: 600 conditions of a low orbit', () => compareWithTheory(setting, observed));

const random = seededRandom(1);
const powers = Array.from({ length: 100_000 }, () => meanOf(2, () => lognormalDraw(random, 0.9)));
const distribution = distributionOf(powers, (i) => [0.1 + (i % 300) / 3000, 2 + (i % 300) / 150]);
for (const beams of [2, 16]) {
  report(`ranking: 600 limits, ${beams} beams`, () => rankModels(distribution, { effectiveSamples: 100_000, beams }));
}
