/** Resolves at the first request to stop. A second one ends the process at once. */
export const stopSignal = () => new Promise((resolve) => process.once('SIGTERM', resolve).once('SIGINT', resolve));
