import type { Trouble } from './lifecycle.ts';
import type { Finding, Observations } from './observations.ts';
import { type AlarmSettings, RULE_KINDS, type Rule, type RuleKind, rankOf, SEVERITIES, worseIs } from './settings.ts';

/** Whether a rule holds, and since when its value has been on the other side. */
interface Check {
  isOn: boolean;
  contraryMs: number | null;
}

/** One cause gives one alarm: a kind is not raised while one of those that would explain it holds or is about to. */
const EXPLAINED_BY: Record<RuleKind, RuleKind[]> = {
  // A socket that is found dead only after its link went stale is the same old news.
  disconnected: ['stale'],
  stale: ['disconnected'],
  dropout: [],
  fade: ['dropout'],
  drift: ['dropout', 'fade'],
  saturation: [],
  lowMargin: ['dropout', 'fade', 'drift'],
  highScintillation: ['dropout', 'fade', 'drift'],
};

/**
 * Applies a link's levels and delays. `report` hears of every trouble at every check, and of its end as null.
 * `wasOn` tells which alarms held before a restart.
 */
export function createChecker(
  rules: AlarmSettings,
  wasOn: (kind: RuleKind) => boolean,
  report: (kind: RuleKind, trouble: Trouble | null) => void,
) {
  const checks = Object.fromEntries(
    RULE_KINDS.map((kind): [RuleKind, Check] => [kind, { isOn: wasOn(kind), contraryMs: null }]),
  ) as Record<RuleKind, Check>;
  const isBrewing = (kind: RuleKind) => checks[kind].isOn || checks[kind].contraryMs !== null;

  function check(kind: RuleKind, finding: Finding | null, nowMs: number): void {
    const [rule, state] = [rules[kind], checks[kind]];
    const isBad = rule.enabled && finding !== null && isPast(kind, finding.value, state.isOn ? rule.clear : rule.set);
    if (isBad === state.isOn || (isBad && EXPLAINED_BY[kind].some(isBrewing))) {
      state.contraryMs = null;
    } else {
      // Sample time steps back after a sample from the future.
      state.contraryMs = Math.min(state.contraryMs ?? nowMs, nowMs);
      if (nowMs - state.contraryMs >= 1000 * (isBad ? rule.onDelayS : rule.offDelayS)) turn(kind, isBad);
    }
    if (state.isOn && isBad) report(kind, troubleOf(kind, rule, finding));
  }

  function turn(kind: RuleKind, isOn: boolean): void {
    const hasEnded = checks[kind].isOn && !isOn;
    Object.assign(checks[kind], { isOn, contraryMs: null });
    if (hasEnded) report(kind, null);
  }

  return {
    /** Checks the kinds that were observed, and leaves the others as they are. A kind must keep to one clock. */
    check(observations: Observations, nowMs: number): void {
      for (const kind of RULE_KINDS) {
        const observation = observations[kind];
        if (observation === 'unknown') checks[kind].contraryMs = null;
        else if (observation !== undefined) check(kind, observation, nowMs);
      }
    },
    /** Between passes nothing is wrong. */
    clear(): void {
      for (const kind of RULE_KINDS) turn(kind, false);
    },
  };
}

const isPast = (kind: RuleKind, value: number, level: number): boolean => worseIs(kind) * (value - level) >= 0;

function troubleOf(kind: RuleKind, rule: Rule, { value, message, isUrgent }: Finding): Trouble {
  const isWorse = rule.escalate !== null && (isUrgent || isPast(kind, value, rule.escalate));
  return { severity: SEVERITIES[rankOf(rule.severity) + Number(isWorse)] ?? 'critical', message };
}
