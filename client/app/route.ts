// The part of the URL after "#" holds the whole view, so that any view can be shared, bookmarked and reloaded.
import { signal } from '@preact/signals';
import { queryString } from './api.ts';

type Settings = Record<string, string | number | null | undefined>;

function parse(hash: string) {
  const [path = '', query] = hash.replace(/^#\/?/, '').split('?');
  return {
    path: path.split('/').filter(Boolean),
    query: Object.fromEntries(new URLSearchParams(query)) as Partial<Record<string, string>>,
  };
}

export const route = signal(parse(location.hash));

export const hrefOf = (path: string, query: Settings = {}): string => `#/${path}${queryString(query)}`;

/** Browsers limit how often a page may rewrite its URL. */
const WRITE_EVERY_MS = 300;
let writing: ReturnType<typeof setTimeout> | undefined;

export function followRoute(): void {
  addEventListener('hashchange', () => {
    clearTimeout(writing);
    writing = undefined;
    const next = parse(location.hash);
    if (next.path.join() !== route.value.path.join()) scrollTo(0, 0);
    route.value = next;
  });
}

/** Changes settings of the present view, without adding a step to the browser's history. Null removes one. */
export function adjust(changes: Settings): void {
  route.value = parse(hrefOf(route.value.path.join('/'), { ...route.value.query, ...changes }));
  const from = location.hash;
  writing ??= setTimeout(() => {
    writing = undefined;
    if (location.hash === from) history.replaceState(null, '', hrefOf(route.value.path.join('/'), route.value.query));
  }, WRITE_EVERY_MS);
}

export function numberSetting(name: string): number | undefined {
  const value = Number(route.value.query[name] || Number.NaN);
  return Number.isFinite(value) ? value : undefined;
}
