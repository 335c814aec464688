import { linkModelSchema } from '../../server/optics/model.ts';

/** The uplink of 17 November 1995, from Table 1 of the GOLD paper. */
export const gold = linkModelSchema.parse({
  rangeKm: 37850,
  zenithDeg: 43.8,
  seeingUrad: 5.818,
  siteAltitudeM: 2200,
  wavelengthNm: 514.5,
  powerW: 13.2,
  beams: 2,
  divergenceUrad: 20,
  offsetUrad: 4,
  jitterUrad: 0,
  transmitEfficiency: 0.75,
  zenithTransmission: 0.8,
  apertureCm: 7.5,
  receiveEfficiency: 0.15,
});

export const sensitivityNw = 0.631;
