import type * as z from 'zod';

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a set of keys and values',
  record: 'a set of keys and values',
};

/** Says what is wrong with a value, where its schema has no words of its own. It never quotes one: it may be secret. */
export const inPlainWords: z.core.$ZodErrorMap = (issue) => {
  if (issue.input === undefined) return 'is missing';
  switch (issue.code) {
    case 'invalid_type':
      return typeFault(issue.expected, issue.input);
    case 'invalid_value':
      return `must be one of ${issue.values.join(', ')}`;
    case 'too_big':
      if (issue.origin === 'string') return `must be at most ${issue.maximum} characters`;
      return `must be ${issue.inclusive ? 'at most' : 'under'} ${issue.maximum}`;
    case 'too_small':
      if (issue.origin === 'string' || issue.origin === 'array') return 'must not be empty';
      return `must be ${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}`;
    case 'unrecognized_keys': {
      const known = Object.keys((issue.inst as z.ZodObject).shape);
      return issue.keys.map((key) => unknownKey(key, known)).join('\n');
    }
  }
};

/** Each fault of a failed check with its path. An unknown key is a fault of its own, at that key. */
export const faultsOf = ({ issues }: z.ZodError): { path: PropertyKey[]; message: string }[] =>
  issues.flatMap((issue) => {
    const { path, message } = issue;
    if (issue.code !== 'unrecognized_keys') {
      return { path, message: issue.code === 'invalid_key' ? issue.issues[0]!.message : message };
    }
    return message.split('\n').map((line, i) => ({ path: [...path, issue.keys[i]!], message: line }));
  });

function typeFault(expected: string, input: unknown): string {
  const wanted = `must be ${TYPE_NAMES[expected] ?? expected}`;
  if (input === null) return `is empty, and ${wanted} or be left out`;
  if (expected === 'string' && typeof input !== 'object') return `${wanted}; put it in quotes`;
  if (expected === 'number' && typeof input === 'string')
    return `${wanted}, with a decimal point and no unit or quotes`;
  return wanted;
}

function unknownKey(key: string, known: string[]): string {
  const fold = (name: string) => name.toLowerCase().replace(/[_-]/g, '');
  const distance = (name: string) => editDistance(fold(name), fold(key.slice(0, 40)));
  const [nearest] = known.toSorted((a, b) => distance(a) - distance(b));
  const isTypo = nearest !== undefined && distance(nearest) <= Math.max(2, nearest.length / 4);
  return `unknown key; ${isTypo ? `did you mean ${nearest}?` : `the keys here are ${known.join(', ')}`}`;
}

/** Levenshtein's. */
function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++)
      next.push(Math.min(row[j]! + Number(a[i] !== b[j]), row[j + 1]! + 1, next[j]! + 1));
    row = next;
  }
  return row[b.length]!;
}
