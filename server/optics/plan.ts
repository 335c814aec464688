import { type Advice, advise } from './advice.ts';
import { type Budget, type BudgetOptions, linkBudget } from './budget.ts';
import type { LinkModel } from './model.ts';
import { curveOf, type PowerCurve, powerLaw } from './power.ts';

export interface Plan {
  budget: Budget;
  oneBeam: PowerCurve;
  allBeams: PowerCurve;
  /** Null without a sensitivity. */
  advice: Advice | null;
}

/** All that the Planner shows. Throws a RangeError that starts with the name of an impossible field. */
export function plan(model: LinkModel, options: BudgetOptions & { availability: number }): Plan {
  const budget = linkBudget(model, options);
  const { conventions, sensitivityNw } = budget;
  return {
    budget,
    oneBeam: curveOf(powerLaw({ ...model, beams: 1 }, conventions)),
    allBeams: curveOf(powerLaw(model, conventions)),
    advice:
      sensitivityNw === null ? null : advise(model, { sensitivityNw, availability: options.availability, conventions }),
  };
}
