import type { Arm } from '../../shared/arm.ts';

const LABELS = {
  on: { text: 'Optimized', color: '#177245' },
  off: { text: 'Original', color: '#424a53' },
};

let label: HTMLElement | undefined;

/**
 * Shows “Optimized” or “Original” in a corner of the page, since the toolbar badge covers only one of two side-by-side
 * tabs.
 */
export function showArmLabel(arm: Arm | undefined): void {
  if (label?.isConnected && label.dataset.arm === arm) return;
  label?.remove();
  if (!arm) return;

  label = document.createElement('wax-label');
  label.dataset.arm = arm;
  label.attachShadow({ mode: 'closed' }).append(LABELS[arm].text);
  // Styles set through the CSSOM are allowed under any Content-Security-Policy.
  label.style.cssText = `all: initial; position: fixed; inset: auto auto 12px 12px; z-index: 2147483647;
    padding: 6px 14px; border-radius: 99px; background: ${LABELS[arm].color}; color: #fff;
    font: 600 13px system-ui, sans-serif; box-shadow: 0 0 0 2px #fff, 0 2px 10px #0006; pointer-events: none`;
  document.documentElement.append(label);
}
