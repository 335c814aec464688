import type { ComponentChildren } from 'preact';
import type { Table } from '../../server/presentation/tables.ts';
import { Notes, Panel } from './Panel.tsx';
import { Term } from './Term.tsx';

/** A table that scrolls sideways by itself where it does not fit, by keyboard too. */
export const Grid = ({
  label,
  head,
  children,
}: {
  label: string;
  head: readonly string[] | null;
  children: ComponentChildren;
}) => (
  // biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls must be able to take the focus
  <section class="scrolls" aria-label={label} tabIndex={0}>
    <table>
      {head && (
        <thead>
          <tr>
            {head.map((cell) =>
              cell ? (
                <th key={cell} scope="col">
                  <Term text={cell} />
                </th>
              ) : (
                <td key="corner" />
              ),
            )}
          </tr>
        </thead>
      )}
      <tbody>{children}</tbody>
    </table>
  </section>
);

export const DataTable = ({ table: { title, head, rows, notes } }: { table: Table }) => (
  <>
    {rows.length > 0 && (
      <Grid label={title} head={head}>
        {rows.map(([name = '', ...cells], row) => (
          <tr key={row}>
            <th scope="row">
              <Term text={name} />
            </th>
            {cells.map((cell, column) => (
              <td key={column}>{cell}</td>
            ))}
          </tr>
        ))}
      </Grid>
    )}
    <Notes notes={notes} />
  </>
);

export const TablePanel = ({ table, children }: { table: Table | null; children?: ComponentChildren }) =>
  table && (
    <Panel title={table.title}>
      <DataTable table={table} />
      {children}
    </Panel>
  );
