// The link is the only state. Changing it asks the server for whatever then differs on the page.
(function () {
  const vsir = (window.vsir = window.vsir || {});
  const SLOW_DELAY = 300;
  const RETRY_DELAY = 2000;
  const UNREACHABLE = "The server did not answer, so this page may be out of date. Trying again…";
  // One request in flight in each lane: a dragged slider sends its latest value, not every one.
  const lanes = { quick: {}, slow: {} };
  const narrow = window.matchMedia("(max-width: 760px)");
  let shown = {};
  let slowTimer, lastChange, dashIsReady, mountedData;
  let lastChangeTime = 0;
  const ready = new Promise((resolve) => (dashIsReady = resolve));
  vsir.page = "";
  vsir.values = {};
  vsir.query = () => new URLSearchParams(location.search);

  const linkedPage = () => location.pathname.split("/")[1];

  vsir.say = function (text) {
    const message = document.getElementById("message");
    if (message && message.textContent !== text) message.textContent = text;
  };

  vsir.showState = function () {
    const state = lanes.quick.busy || vsir.painting ? "busy" : lanes.slow.busy || slowTimer ? "slow" : "ready";
    document.querySelector(".bar")?.setAttribute("data-state", state);
    document.querySelectorAll(".slow, .record").forEach((part) => part.classList.toggle("working", state !== "ready"));
  };

  // The Dash callback is called directly: going through Dash's store costs a quarter of the time allowed.
  async function call(name) {
    const page = name === "slow" ? vsir.page : linkedPage();
    // Another dataset gets a fresh page, so that nothing of the last one lingers.
    const mounted = (vsir.query().get("data") || "") === mountedData ? vsir.page : "";
    const value = { page, search: location.search, mounted, shown, narrow: narrow.matches };
    const body = JSON.stringify({
      output: `${name}-reply.data`,
      outputs: { id: `${name}-reply`, property: "data" },
      inputs: [{ id: `${name}-request`, property: "data", value }],
      changedPropIds: [`${name}-request.data`],
    });
    const headers = { "Content-Type": "application/json" };
    const response = await fetch(`${location.origin}/_dash-update-component`, { method: "POST", headers, body });
    return (await response.json()).response[`${name}-reply`].data;
  }

  async function ask(name) {
    const lane = lanes[name];
    lane.again = lane.busy;
    if (lane.busy) return;
    lane.busy = true;
    const asked = call(name).catch(() => null);
    vsir.showState();
    const [reply] = await Promise.all([asked, ready]);
    if (reply) {
      if (lane.failed) vsir.say("");
      (name === "quick" ? applyQuick : applySlow)(reply);
    } else {
      vsir.say(UNREACHABLE);
      await new Promise((resolve) => setTimeout(resolve, RETRY_DELAY));
    }
    [lane.busy, lane.failed] = [false, !reply];
    if (lane.again || lane.failed) ask(name);
    vsir.showState();
  }
  vsir.refresh = () => ask("quick");

  // `changes` maps a parameter to its value or values; null restores its default.
  vsir.go = function (
    changes,
    {
      page = lanes.quick.busy ? linkedPage() : vsir.page,
      query = vsir.query(),
      replace = false,
      dragging = false,
    } = {},
  ) {
    if ("data" in changes) vsir.ofDataset.forEach((name) => query.delete(name));
    for (const [name, value] of Object.entries(changes)) {
      query.delete(name);
      if (value !== null) [].concat(value).forEach((one) => query.append(name, one));
    }
    const search = query.toString();
    if (search.length > 8000) {
      vsir.say("That is more regions than a link can hold. Choose a group, or fewer regions.");
      return vsir.refresh();
    }
    // One drag of a slider is one step for the Back button.
    const change = `${page} ${Object.keys(changes)}`;
    const sameDrag = dragging && change === lastChange && performance.now() - lastChangeTime < 700;
    [lastChange, lastChangeTime] = [change, performance.now()];
    history[replace || sameDrag ? "replaceState" : "pushState"](null, "", `/${page}${search && "?"}${search}`);
    vsir.refresh();
    vsir.say("");
  };

  function parsed(reply) {
    Object.keys(reply.props).forEach((id) => (shown[id] = reply.shown[id]));
    return Object.fromEntries(Object.entries(reply.props).map(([id, text]) => [id, JSON.parse(text)]));
  }

  function applyQuick(reply) {
    if (reply.layout) shown = {};
    const { dataset, ...panels } = parsed(reply);
    vsir.dataset = dataset || vsir.dataset;
    vsir.ofDataset = reply.ofDataset;
    // A link to an upload that is gone would otherwise undo every later change.
    if (reply.gone && !lanes.quick.again) history.replaceState(null, "", location.pathname);
    if (reply.layout) {
      mountedData = reply.data;
      vsir.page = document.documentElement.dataset.page = reply.page;
      document.title = `${reply.page[0].toUpperCase()}${reply.page.slice(1)} · vsir`;
      vsir.mount(JSON.parse(reply.layout), panels);
    }
    vsir.paint(panels);
    // While a newer change waits, the controls are ahead of this reply.
    if (!lanes.quick.again) vsir.showValues(reply.values, reply.reads);
    clearTimeout(slowTimer);
    slowTimer = reply.slow && setTimeout(() => ((slowTimer = 0), ask("slow")), SLOW_DELAY);
    document.dispatchEvent(new Event("vsir:updated"));
  }

  function applySlow(reply) {
    if (reply.page === vsir.page) vsir.paint(parsed(reply));
  }

  window.addEventListener("popstate", vsir.refresh);
  narrow.addEventListener("change", () => setTimeout(vsir.refresh, SLOW_DELAY));
  // Dash calls this once when the frame is up, and then whenever the list of regions changes.
  const regions = (chosen) => (vsir.dataset ? vsir.regionsChosen(chosen) : dashIsReady());
  window.dash_clientside = { ...window.dash_clientside, vsir: { regions } };
  vsir.refresh();
})();
