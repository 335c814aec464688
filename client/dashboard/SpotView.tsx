import type { LinkEvent } from '../../server/pipeline/events.ts';
import type { Spot } from '../../server/pipeline/figures/fits.ts';
import { Panel } from '../widgets/Panel.tsx';

export function SpotView({ spot: { x, y, jitterX, jitterY }, events }: { spot: Spot; events: readonly LinkEvent[] }) {
  const drift = events.findLast((event) => event.kind === 'drift' && event.end === null);
  const heading = drift?.kind === 'drift' ? drift : undefined;
  const text = `Mean position x ${x.toFixed(2)}, y ${y.toFixed(2)}. Jitter ${jitterX.toFixed(3)} and ${jitterY.toFixed(3)}.${heading?.direction ? ` Moving ${heading.direction}.` : ''}`;
  return (
    <Panel title="Spot">
      <svg class="spot" viewBox="-1.05 -1.05 2.1 2.1" role="img" aria-label={text}>
        <path class="face" d="M-1 -1H1V1H-1ZM0 -1V1M-1 0H1" />
        <g transform={`translate(${x} ${-y})`}>
          <ellipse rx={Math.max(0.04, 2 * jitterX)} ry={Math.max(0.04, 2 * jitterY)} />
          <circle r="0.02" />
          {heading?.direction && (
            <path
              class="heading"
              d="M0.1 0H0.45M0.37 -0.06L0.45 0L0.37 0.06"
              transform={`rotate(${-(heading.directionDeg ?? 0)})`}
            />
          )}
        </g>
      </svg>
      <p class="quiet">{text}</p>
    </Panel>
  );
}
