import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { expectedExcursions } from '../../server/stats/excursions.ts';
import { addToRuns, breakRuns, noRuns, runsUnder } from '../../server/stats/runs.ts';
import { addToVariogram, autocorrelation, breakVariogram, emptyVariogram } from '../../server/stats/variogram.ts';
import { addToWelch, emptyWelch, powerSpectrum } from '../../server/stats/welch.ts';

describe('runs under a level', () => {
  it('are those that a plain scan finds, for any level, signal and gaps', () => {
    const sample = fc.option(fc.tuple(fc.integer({ min: -100, max: 100 }), fc.integer({ min: 1, max: 5 })), {
      freq: 12,
    });
    fc.assert(
      fc.property(
        fc.array(sample, { maxLength: 200, size: 'max' }),
        fc.integer({ min: -110, max: 110 }),
        (samples, level) => {
          const runs = noRuns();
          const lengths = [0];
          for (const one of samples) {
            if (one) addToRuns(runs, one[0], one[1]);
            else breakRuns(runs);
            if (one && one[0] < level) lengths[lengths.length - 1] += one[1];
            else lengths.push(0);
          }
          const found = lengths.filter(Boolean);
          expect(runsUnder(runs, level)).toEqual({
            time: found.reduce((a, b) => a + b, 0),
            count: found.length,
            longest: Math.max(0, ...found),
          });
        },
      ),
    );
  });

  it('are expected as often as SciPy’s bivariate normal has neighbours straddle the level', () => {
    const { count, probability } = expectedExcursions(-1, { durationS: 1e6, stepS: 1, correlation: 0.6 });
    expect(probability).toBeCloseTo(0.158655, 6);
    expect(count / 1e6).toBeCloseTo(0.086129, 5);
  });
});

describe('the spectrum', () => {
  it('is that of scipy.signal.welch', () => {
    const welch = emptyWelch();
    for (let i = 0; i < 1024; i++) addToWelch(welch, 100 * i, Math.sin(i * i * 0.37));
    const { resolutionHz, density, segments } = powerSpectrum(welch);
    expect([resolutionHz, segments]).toEqual([10 / 256, 7]);
    expect([1, 10, 77].map((k) => density[k])).toEqual(
      [0.13377979, 0.09554661, 0.06938643].map((value) => expect.closeTo(value, 7)),
    );
  });
});

describe('the autocorrelation', () => {
  it('of a sine is its cosine, at long lags too', () => {
    const variogram = emptyVariogram();
    for (let i = 0; i < 100_000; i++) addToVariogram(variogram, Math.sin(i / 300));
    const points = autocorrelation(variogram, 0.5).filter(({ lag }) => lag <= 1024);
    expect(points.at(-1).lag).toBe(1024);
    for (const { lag, value } of points) expect(value).toBeCloseTo(Math.cos(lag / 300), 1);
  });

  it('pairs no samples across a break', () => {
    const variogram = emptyVariogram();
    for (let i = 0; i < 1000; i++) {
      if (i % 10 === 0) breakVariogram(variogram);
      addToVariogram(variogram, Math.floor(i / 10));
    }
    expect(autocorrelation(variogram, 1)).toEqual([0, 1, 2, 3, 4, 6, 8].map((lag) => ({ lag, value: 1 })));
  });
});
