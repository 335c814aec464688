const REPORT_EVERY_MS = 10_000;

/** For a fault that may come with every sample: logs the first, then one now and then. */
export function sparingly(log: (message: string) => void): (message: string) => void {
  let lastMs = Number.NEGATIVE_INFINITY;
  return (message) => {
    if (performance.now() - lastMs < REPORT_EVERY_MS) return;
    lastMs = performance.now();
    log(message);
  };
}
