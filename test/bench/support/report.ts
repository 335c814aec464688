const format = (value) => Number(value.toPrecision(3)).toLocaleString('en-US');

/** Prints a figure, and whether it meets its target if it has one. */
export function report(name, value, unit, { atLeast = undefined, atMost = undefined } = {}) {
  const isMet = value >= (atLeast ?? value) && value <= (atMost ?? value);
  const bound = atLeast ?? atMost;
  const target =
    bound === undefined ? '' : `target ${atLeast ? '≥' : '≤'} ${format(bound)}: ${isMet ? 'met' : 'MISSED'}`;
  console.log(`${name.padEnd(60)} ${format(value).padStart(8)} ${unit.padEnd(10)} ${target}`.trimEnd());
}

export const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];

export async function secondsOf(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** After one run to warm up. */
export async function medianMsOf(work, runs) {
  const times = [];
  for (let i = 0; i <= runs; i++) times.push(1000 * (await secondsOf(work)));
  return quantile(times.slice(1), 0.5);
}
