// The script in report.html. It drives the screenshot sliders, and expands sections for links and for printing.

function connectSlider(viewer: HTMLElement): void {
  const input = viewer.querySelector('input');
  const slider = viewer.querySelector<HTMLElement>('.slider');
  if (!input || !slider) return;
  const updateSplit = (): void => {
    viewer.style.setProperty('--split', `${input.value}%`);
    input.ariaValueText = `${input.value}%`;
  };
  const followPointer = ({ clientX }: PointerEvent): void => {
    const { left, width } = slider.getBoundingClientRect();
    input.valueAsNumber = (100 * (clientX - left)) / width;
    updateSplit();
  };
  input.addEventListener('input', updateSplit);
  slider.addEventListener('pointerdown', (event) => {
    slider.setPointerCapture(event.pointerId);
    followPointer(event);
  });
  slider.addEventListener('pointermove', (event) => {
    if (slider.hasPointerCapture(event.pointerId)) followPointer(event);
  });
  updateSplit();
}

/**
 * Scrolls to the first difference, which may be far down a long page. Waits until the section is open, because nothing
 * in it has a size before that.
 */
function scrollToFirstDifference(screenshots: HTMLElement): void {
  const marker = screenshots.querySelector<HTMLElement>('.marker');
  if (!marker) return;
  const observer = new IntersectionObserver((entries) => {
    if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
    screenshots.scrollTop = marker.offsetTop - screenshots.clientHeight / 2;
    observer.disconnect();
  });
  observer.observe(screenshots);
}

function openSection(hash: string): void {
  const target = document.getElementById(hash.slice(1));
  if (!(target instanceof HTMLDetailsElement)) return;
  target.open = true;
  target.scrollIntoView();
  target.querySelector('summary')?.focus({ preventScroll: true });
}

function openForPrinting(): void {
  const closed = [...document.querySelectorAll<HTMLDetailsElement>('details:not([open])')];
  for (const details of closed) details.open = true;
  const restore = (): void => {
    for (const details of closed) details.open = false;
  };
  addEventListener('afterprint', restore, { once: true });
}

for (const viewer of document.querySelectorAll<HTMLElement>('.viewer')) connectSlider(viewer);
for (const screenshots of document.querySelectorAll<HTMLElement>('.shots')) scrollToFirstDifference(screenshots);
// Clicking the same link twice fires no `hashchange`, so handle the click itself.
for (const link of document.querySelectorAll('a')) {
  link.addEventListener('click', (event) => {
    event.preventDefault();
    openSection(link.hash);
  });
}
addEventListener('hashchange', () => openSection(location.hash));
addEventListener('beforeprint', openForPrinting);
document.documentElement.classList.add('scripted');
openSection(location.hash);
