// Shows that the page is waiting for the server, and says so when the server does not answer.
// Dash says nothing then, and the page would pass for current.
(() => {
  const LOST_MESSAGE = "The server did not answer, so this page may be out of date. Trying again…";
  // Each wait before trying again is twice the last, up to a limit.
  const FIRST_RETRY_MS = 1000;
  const MAX_RETRY_MS = 60_000;
  const FIRST_SERVER_ERROR_STATUS = 500;

  const plainFetch = window.fetch;
  let openRequests = 0;
  let retryMs = FIRST_RETRY_MS;
  let retryTimer = null;

  function retry() {
    retryTimer = null;
    retryMs = Math.min(2 * retryMs, MAX_RETRY_MS);
    vsir.showMessage("");
    vsir.redraw();
  }

  function requestEnded(wasAnswered) {
    openRequests -= 1;
    document.documentElement.toggleAttribute("data-busy", openRequests > 0);
    if (!wasAnswered) {
      retryTimer ??= setTimeout(retry, retryMs);
      vsir.showMessage(LOST_MESSAGE);
    } else if (retryTimer === null && openRequests === 0) {
      retryMs = FIRST_RETRY_MS;
    }
  }

  window.fetch = (...request) => {
    openRequests += 1;
    document.documentElement.toggleAttribute("data-busy", true);
    const answer = plainFetch(...request);
    answer.then(
      (response) => requestEnded(response.status < FIRST_SERVER_ERROR_STATUS),
      () => requestEnded(false),
    );
    return answer;
  };
})();
