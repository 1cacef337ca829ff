// Runs in the visitor's page, and reports its web vitals to Wax.
import { type Metric, onCLS, onFCP, onINP, onLCP, onTTFB } from 'web-vitals';

/** A beacon sent when the page is hidden can be lost, so one is sent earlier too. A later beacon replaces it. */
const FIRST_REPORT_MS = 1000;

function measure({ src, dataset }: HTMLScriptElement): void {
  const values = new URLSearchParams({ view: dataset.view ?? '' });
  let sent = values.toString();

  const report = (): void => {
    if (values.toString() === sent) return;
    sent = values.toString();
    const url = new URL(`beacon?${sent}`, src).href;
    if (dataset.via === 'image') new Image().src = url;
    else navigator.sendBeacon(url);
  };
  const recordMetric = ({ name, value, navigationType }: Metric): void => {
    // A page restored from the back/forward cache was not served again, so it is not a new view.
    if (navigationType === 'back-forward-cache') return;
    values.set(name.toLowerCase(), value.toFixed(name === 'CLS' ? 4 : 1));
    if (document.visibilityState === 'hidden') report();
  };

  for (const observe of [onLCP, onFCP, onTTFB, onCLS, onINP]) observe(recordMetric, { reportAllChanges: true });
  addEventListener('visibilitychange', report);
  addEventListener('pagehide', report);
  const reportSoon = (): number => window.setTimeout(report, FIRST_REPORT_MS);
  if (document.readyState === 'complete') reportSoon();
  else addEventListener('load', reportSoon);
}

const script = document.currentScript;
script?.remove();
if (window === window.top && script instanceof HTMLScriptElement) measure(script);
