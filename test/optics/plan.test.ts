import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plan } from '../../server/optics/plan.ts';
import { expectPlainJson } from '../stats/models/expectations.ts';
import { gold, sensitivityNw } from './gold.ts';

test('more beams make the fade tail thinner', () => {
  const { oneBeam, allBeams, advice } = plan(gold, { availability: 0.99 });
  expect(allBeams.powerNw[0]).toBeGreaterThan(10 * oneBeam.powerNw[0]);
  expect(advice).toBeNull();
});

test('any model that the schema admits gives finite figures, or an error that names a field', () => {
  const decades = (min, max) => fc.integer({ min: 20 * min, max: 20 * max }).map((steps) => 10 ** (steps / 20));
  const changes = fc.record({
    zenithDeg: fc.double({ min: 0, max: 90, maxExcluded: true, noNaN: true }),
    seeingUrad: decades(-2, 2),
    divergenceUrad: decades(-1, 5),
    jitterUrad: fc.oneof(fc.constant(0), decades(-1, 3)),
    offsetUrad: fc.oneof(fc.constant(0), decades(-1, 3)),
    powerW: decades(-9, 9),
    beams: fc.integer({ min: 1, max: 16 }),
    wander: fc.constantFrom('independent', 'common'),
  });
  fc.assert(
    fc.property(changes, fc.constantFrom('exact', 'gold-1996'), (change, conventions) => {
      try {
        expectPlainJson(plan({ ...gold, ...change }, { sensitivityNw, availability: 0.999, conventions }));
      } catch (error) {
        if (!/^(seeing|offset|divergence)Urad is too/.test(error.message)) throw error;
      }
    }),
  );
});
