htmx.on('htmx:responseError', (event) => {
  console.error(`The request failed: ${event.detail.xhr.status}`);
});
htmx.onLoad(() => {
  window.readyAt ??= performance.now();
});
