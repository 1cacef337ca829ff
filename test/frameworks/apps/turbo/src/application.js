import '@hotwired/turbo';

document.addEventListener('click', async ({ target }) => {
  if (target.id === 'add') document.querySelector('#count').textContent++;
  if (target.id === 'more') document.querySelector('#reviews').textContent = (await import('./reviews.js')).reviews();
});
window.tagRuns = (window.tagRuns ?? 0) + 1;
document.addEventListener('turbo:load', () => { window.readyAt ??= performance.now(); });
