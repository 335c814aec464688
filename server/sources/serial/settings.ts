import * as z from 'zod';

export const QUADRANT_COLUMNS = ['q1', 'q2', 'q3', 'q4'] as const;

const columns = z
  .array(z.enum(['time', 'volts', 'gain', ...QUADRANT_COLUMNS, 'skip']))
  .superRefine((names, context) => {
    const fault = (message: string) => context.addIssue({ code: 'custom', message });
    const used = names.filter((name) => name !== 'skip');
    const quadrants = QUADRANT_COLUMNS.filter((name) => used.includes(name)).length;
    if (new Set(used).size < used.length) fault('only "skip" may stand twice');
    if (quadrants % 4 !== 0) fault('needs all of q1, q2, q3 and q4, or none');
    else if (quadrants === 0 && !used.includes('volts')) fault('needs "volts", or q1 to q4');
  });

/** The `serial:` section of a link. */
export const serialSchema = z.strictObject({
  path: z.string().min(1),
  baud: z.int().positive().default(115_200),
  /** What each field of a line holds. Left out, a line is `time,volts,gain`, `volts,gain` or `volts`. */
  columns: columns.optional(),
  /** The gain of lines that carry none. */
  gain: z.union([z.string().min(1), z.number().transform(String)]).optional(),
});

export type SerialSettings = z.infer<typeof serialSchema>;
export type Column = z.infer<typeof columns>[number];
