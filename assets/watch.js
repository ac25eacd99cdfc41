// Shows that the page is waiting for the server, and says so when the server does not answer.
// Dash says nothing then, and the page would pass for current.
(() => {
  const LOST_MESSAGE = "The server did not answer, so this page may be out of date. Trying again…";
  // Each wait before trying again is twice the last, up to a limit.
  const FIRST_RETRY_MS = 1000;
  const MAX_RETRY_MS = 60_000;
  const FIRST_SERVER_ERROR_STATUS = 500;

  // The latest request of each callback that awaits its answer, by the callback's output. Dash discards the answer
  // to an earlier one, so nothing waits for that.
  const openCallbacks = new Map();
  let openFetches = 0;
  let retryMs = FIRST_RETRY_MS;
  let retryTimer = null;

  function isBusy() {
    return openCallbacks.size > 0 || openFetches > 0;
  }

  /** The stylesheet draws a bar for this attribute, and benchmarks/harness.py waits on it. */
  function showWhetherBusy() {
    document.documentElement.toggleAttribute("data-busy", isBusy());
  }

  function retry() {
    retryTimer = null;
    retryMs = Math.min(2 * retryMs, MAX_RETRY_MS);
    vsir.showMessage("");
    vsir.redraw();
  }

  /** A refusal is an answer too. A proxy's word that the server is gone is not. */
  function isAnswer(responseOrError) {
    return responseOrError instanceof Response && responseOrError.status < FIRST_SERVER_ERROR_STATUS;
  }

  function requestEnded(wasAnswered) {
    showWhetherBusy();
    if (!wasAnswered) {
      retryTimer ??= setTimeout(retry, retryMs);
      vsir.showMessage(LOST_MESSAGE);
    } else if (retryTimer === null && !isBusy()) {
      retryMs = FIRST_RETRY_MS;
    }
  }

  function callbackSent(request) {
    openCallbacks.set(request.output, request);
    showWhetherBusy();
  }

  /** On success `payload` is the request. On failure there is only `error`, which is the response if one came. */
  function callbackResolved(callback, { payload, error }) {
    if (callback.clientside_function) {
      return;
    }
    if (error || openCallbacks.get(callback.output) === payload) {
      openCallbacks.delete(callback.output);
    }
    requestEnded(!error || isAnswer(error));
  }

  /** `fetch` for the scripts' own requests, which Dash does not know of. */
  function watchedFetch(address, options) {
    function fetchEnded(responseOrError) {
      openFetches -= 1;
      requestEnded(isAnswer(responseOrError));
    }

    openFetches += 1;
    showWhetherBusy();
    const response = fetch(address, options);
    response.then(fetchEnded, fetchEnded);
    return response;
  }

  /** The same for a script that is being loaded, given as a promise. */
  function watchedLoad(loaded) {
    function loadEnded(hasArrived) {
      openFetches -= 1;
      requestEnded(hasArrived);
    }

    openFetches += 1;
    showWhetherBusy();
    loaded.then(
      () => loadEnded(true),
      () => loadEnded(false),
    );
    return loaded;
  }

  vsir.watchedLoad = watchedLoad;
  vsir.watchedFetch = watchedFetch;
  // callbacks/frame.py hands these to Dash's renderer.
  vsir.rendererHooks = { request_pre: callbackSent, callback_resolved: callbackResolved };
})();
