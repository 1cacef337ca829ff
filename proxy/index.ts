// The public API of the `wax-harness` package.

export type { Note, ResourceRecord, ViewRecord } from '../shared/api/control.ts';
export type { Arm } from '../shared/arm.ts';
export { Problem } from './base/problem.ts';
export type { Report } from './compare/report.ts';
export { type CompareOptions, compare } from './library/compare.ts';
export { type StartOptions, startProxy, type WaxProxy } from './library/proxy.ts';
export type { SettingsInput as Settings } from './settings/schema.ts';
