import { describe, expect, it } from 'vitest';
import { createViewer } from '../../../server/web/sockets/viewer.ts';

function viewerOn() {
  const line = { bufferedAmount: 0, steadyMs: 0, sent: [], isDropped: false };
  Object.assign(line, { send: (text) => line.sent.push(text), terminate: () => (line.isDropped = true) });
  const viewer = createViewer(
    line,
    () => 'snapshot',
    () => line.steadyMs,
  );
  return { line, viewer };
}

describe('a viewer that falls behind', () => {
  it('misses updates but no alarm, and gets a snapshot once it has caught up', () => {
    const { line, viewer } = viewerOn();
    for (const [i, bytes] of [0, 1e6, 1000, 0, 1000].entries()) {
      line.bufferedAmount = bytes;
      viewer.offer(`update ${i}`);
      if (i === 1) viewer.send('alarm');
    }
    expect(line).toMatchObject({ sent: ['update 0', 'alarm', 'snapshot', 'update 4'], isDropped: false });
  });

  it('is dropped after 20 s', () => {
    const { line, viewer } = viewerOn();
    const dropped = [0, 19_000, 21_000].map((steadyMs) => {
      Object.assign(line, { steadyMs, bufferedAmount: 1e6 });
      viewer.offer('update');
      return line.isDropped;
    });
    expect(dropped).toEqual([false, false, true]);
  });

  it('is dropped at once rather than buffered for without bound', () => {
    const { line, viewer } = viewerOn();
    line.bufferedAmount = 9e6;
    viewer.send('alarm');
    expect(line).toMatchObject({ sent: [], isDropped: true });
  });
});
