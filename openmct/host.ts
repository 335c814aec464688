// The part of Open MCT that the plugin uses.

export interface Identifier {
  namespace: string;
  key: string;
}

export interface DomainObject {
  identifier: Identifier;
  type: string;
  name: string;
  [field: string]: unknown;
}

export interface RequestOptions {
  start: number;
  end: number;
  size?: number;
  strategy?: string;
  order?: 'asc' | 'desc';
  signal?: AbortSignal;
}

export interface OpenMct {
  types: { addType(key: string, type: { name: string; description: string; cssClass: string }): void };
  objects: {
    addRoot(identifier: Identifier): void;
    addProvider(namespace: string, provider: { get(identifier: Identifier): Promise<DomainObject | undefined> }): void;
  };
  composition: {
    addProvider(provider: { appliesTo(object: DomainObject): boolean; load(): Promise<Identifier[]> }): void;
  };
  telemetry: { addProvider(provider: object): void; addFormat(format: { key: string }): void };
  time: { now(): number };
  notifications: { alert(message: string): void; error(message: string): void };
}
