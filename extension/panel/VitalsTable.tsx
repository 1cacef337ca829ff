// The panel's table of web vitals, original beside optimized.
import { useState } from 'preact/hooks';
import { formatPercentChange, formatTime } from '../../shared/format.ts';
import { type VisitsByArm, WEB_VITAL_NAMES, type WebVitalName, whyNotComparable } from '../model/visit.ts';
import { ARM_DISPLAY_NAMES } from '../ui/ArmPill.tsx';

const DESCRIPTIONS: Record<WebVitalName, string> = {
  TTFB: 'Time to first byte',
  FCP: 'First contentful paint',
  LCP: 'Largest contentful paint',
  CLS: 'Cumulative layout shift',
  INP: 'Interaction to next paint: click or type in the page to get one',
};

function formatVital(name: WebVitalName, value: number | undefined): string {
  if (value === undefined) return '–';
  return name === 'CLS' ? value.toFixed(3) : formatTime(value);
}

function ChangeCell({ off, on }: { off: number | undefined; on: number | undefined }) {
  if (off === undefined || on === undefined) return <td />;
  return <td class={on > off ? 'bad' : 'good'}>{formatPercentChange(off, on)}</td>;
}

function describeLoads({ on, off }: VisitsByArm): string {
  if (on && off) return `One load of each. ${on.network}.`;
  return `The ${on ? 'original' : 'optimized page'} has not been loaded through Wax yet.`;
}

export function VitalsTable({ arms, measure }: { arms: VisitsByArm; measure?: () => Promise<unknown> }) {
  const [measuring, setMeasuring] = useState(false);
  const notComparable = whyNotComparable(arms);

  async function run() {
    setMeasuring(true);
    await measure?.();
    setMeasuring(false);
  }

  return (
    <section class="card" aria-label="Web vitals">
      <table>
        <thead>
          <tr>
            <th scope="col">
              <h2>Web vitals</h2>
            </th>
            <th scope="col">{ARM_DISPLAY_NAMES.off}</th>
            <th scope="col">{ARM_DISPLAY_NAMES.on}</th>
            <th scope="col">Change</th>
          </tr>
        </thead>
        <tbody>
          {WEB_VITAL_NAMES.map((name) => {
            const off = arms.off?.report?.vitals[name];
            const on = arms.on?.report?.vitals[name];
            return (
              <tr key={name}>
                <th scope="row">
                  <abbr title={DESCRIPTIONS[name]}>{name}</abbr>
                </th>
                <td>{formatVital(name, off)}</td>
                <td>{formatVital(name, on)}</td>
                {notComparable || measuring ? <td /> : <ChangeCell off={off} on={on} />}
              </tr>
            );
          })}
        </tbody>
      </table>
      <div class={notComparable && !measuring ? 'row remark unfair' : 'row remark'}>
        <p class="grow" role="status">
          {measuring
            ? 'Loading both, one after the other…'
            : notComparable
              ? `Not comparable. ${notComparable}`
              : describeLoads(arms)}
        </p>
        {measure && (
          <button type="button" disabled={measuring} onClick={run}>
            Measure both
          </button>
        )}
      </div>
    </section>
  );
}
