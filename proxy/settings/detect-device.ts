// The types of the `detectDevice` setting.

/** The subset of the DOM API that a `detectDevice` function can use. */
export interface DetectorElement {
  readonly textContent: string;
  readonly className: string;
  readonly classList: { contains(name: string): boolean };
  getAttribute(name: string): string | null;
  querySelector(selector: string): DetectorElement | null;
  querySelectorAll(selector: string): DetectorElement[];
}

export type DetectDeviceFunction = (
  document: DetectorElement & { documentElement: DetectorElement; body: DetectorElement },
) => string;
export type DeviceDetector = DetectDeviceFunction | readonly { readonly selector?: string; readonly device: string }[];
