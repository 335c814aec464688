import { Term } from './Term.tsx';

export interface TileContent {
  label: string;
  value: string;
  detail: string;
  /** Draws the eye, with a sign as well as a colour. */
  isAmiss?: boolean;
}

export const Tiles = ({ tiles }: { tiles: readonly TileContent[] }) => (
  <dl class="tiles">
    {tiles.map(({ label, value, detail, isAmiss }) => (
      <div key={label} class={`tile ${isAmiss ? 'amiss' : ''}`}>
        <dt>
          <Term text={label} />
        </dt>
        <dd class="value">
          {isAmiss && <small>▲ </small>}
          {value}
        </dd>
        <dd class="detail">{detail}</dd>
      </div>
    ))}
  </dl>
);
