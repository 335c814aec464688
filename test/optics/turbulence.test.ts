import { expect, test } from 'vitest';
import { theoryWarnings, turbulenceOf } from '../../server/optics/turbulence.ts';
import { expectWithin } from '../stats/models/expectations.ts';
import { gold } from './gold.ts';

test("CLEAR I, scaled to GOLD's seeing, gives the paper's log-variance", () => {
  expect(turbulenceOf(gold).scintillationLogVariance).toBeCloseTo(0.5194, 4);
  expect(turbulenceOf(gold).r0M).toBeCloseTo(0.0884, 4);
});

test("HV 5/7 needs no scaling at its own r0 of 5 cm, and gives SciPy's log-variance", () => {
  const atSeaLevel = { siteAltitudeM: 0, zenithDeg: 0, wavelengthNm: 500, seeingUrad: 0.5 / 0.049818 };
  const turbulence = turbulenceOf({ ...gold, ...atSeaLevel, profile: 'hufnagel-valley' });
  expectWithin(1e-4, turbulence.profileScale, 1);
  expectWithin(1e-4, turbulence.scintillationLogVariance, 0.23407);
});

test.each([
  [{}, []],
  [{ seeingUrad: 12 }, [/^Strong turbulence/]],
  [{ zenithDeg: 75, seeingUrad: 3 }, [/^Low elevation: 15.0°/]],
  [{ siteAltitudeM: 100 }, [/100 m, is under the 1230 m floor/]],
  [{ siteAltitudeM: 100, profile: 'hufnagel-valley' }, []],
])('the change %j brings the warnings %s', (change, patterns) => {
  expect(theoryWarnings([{ ...gold, ...change }])).toEqual(patterns.map((pattern) => expect.stringMatching(pattern)));
});
