import * as z from 'zod';
import { type Budget, type BudgetOptions, linkBudget as budgetOf } from '../optics/budget.ts';
import { linkModelSchema } from '../optics/model.ts';
import { CONVENTIONS } from '../optics/pointing.ts';
import { checked } from './check.ts';

/** The `model:` section of a link's configuration. */
export type BudgetModel = z.input<typeof linkModelSchema>;

const optionsSchema = z.strictObject({
  conventions: z.enum(CONVENTIONS).optional(),
  sensitivityNw: z.number().positive().nullish(),
});

/** Predicts the received power and its fading, as `beaconwatch budget --json` does. */
export const linkBudget = (model: BudgetModel, options: BudgetOptions = {}): Budget =>
  budgetOf(checked('model', linkModelSchema, model), checked('options', optionsSchema, options));
