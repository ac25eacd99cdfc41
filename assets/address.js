// The link is the only state. Changing it asks the server for whatever then differs on the page.
(function () {
  const vsir = (window.vsir = window.vsir || {});
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const SLOW_DELAY = 300;
  // One request in flight in each lane: a dragged slider sends its latest value, not every one.
  const lanes = { quick: { number: 0 }, slow: { number: 0 } };
  const narrow = window.matchMedia("(max-width: 760px)");
  let shown = {};
  let slowTimer, lastChange, lastChangeTime = 0;
  vsir.page = "";
  vsir.values = {};
  vsir.query = () => new URLSearchParams(location.search);

  vsir.say = function (text) {
    document.getElementById("message").textContent = text;
  };

  function showState() {
    const state = lanes.quick.busy ? "busy" : lanes.slow.busy || slowTimer ? "slow" : "ready";
    document.documentElement.dataset.state = state;
  }

  function ask(name) {
    const lane = lanes[name];
    lane.again = lane.busy;
    if (!lane.busy) {
      lane.busy = true;
      const page = name === "slow" ? vsir.page : location.pathname.split("/")[1];
      const request = { page, search: location.search, mounted: vsir.page, shown, narrow: narrow.matches };
      set(`${name}-request`, { data: { ...request, number: ++lane.number } });
    }
    showState();
  }
  vsir.refresh = () => ask("quick");

  // `changes` maps a parameter to its value or values; null restores its default.
  vsir.go = function (changes, { page = vsir.page, query = vsir.query(), replace = false } = {}) {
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
    const dragged = vsir.dragging && change === lastChange && performance.now() - lastChangeTime < 700;
    [lastChange, lastChangeTime] = [change, performance.now()];
    history[replace || dragged ? "replaceState" : "pushState"](null, "", `/${page}${search && "?"}${search}`);
    vsir.say("");
    vsir.refresh();
  };

  function fillIn(node, props) {
    if (Array.isArray(node)) return node.forEach((child) => fillIn(child, props));
    if (!node || !node.props) return;
    fillIn(node.props.children, props);
    Object.assign(node.props, props[node.props.id]);
    delete props[node.props.id];
  }

  function parsed(reply) {
    Object.assign(shown, reply.shown);
    return Object.fromEntries(Object.entries(reply.props).map(([id, text]) => [id, JSON.parse(text)]));
  }

  function settle(name) {
    const lane = lanes[name];
    lane.busy = false;
    if (lane.again) ask(name);
    showState();
  }

  function quick(reply) {
    if (!reply) return vsir.refresh();
    if (reply.layout) shown = {};
    const { dataset, "region-options": regionOptions, ...props } = parsed(reply);
    if (dataset) vsir.dataset = dataset;
    if (regionOptions) set({ parameter: "region" }, regionOptions);
    vsir.ofDataset = reply.ofDataset;
    if (reply.layout) {
      const layout = JSON.parse(reply.layout);
      fillIn(layout, props);
      set("page", { children: layout, className: `page-${reply.page}` });
      vsir.page = document.documentElement.dataset.page = reply.page;
      document.title = `${reply.page[0].toUpperCase()}${reply.page.slice(1)} · vsir`;
      window.scrollTo(0, 0);
    }
    Object.entries(props).forEach(([id, content]) => set(id, content));
    // While a newer change waits, the controls are ahead of this reply.
    if (!lanes.quick.again) vsir.showValues(reply.values, reply.reads);
    clearTimeout(slowTimer);
    slowTimer = reply.slow.length && setTimeout(() => ((slowTimer = 0), ask("slow")), reply.layout ? 50 : SLOW_DELAY);
    settle("quick");
    document.dispatchEvent(new Event("vsir:updated"));
  }

  function slow(reply) {
    if (!reply) return;
    if (reply.page === vsir.page) Object.entries(parsed(reply)).forEach(([id, content]) => set(id, content));
    settle("slow");
  }

  // Dash has no hook for a callback that fails, and a silent failure would leave old numbers on show.
  const plainFetch = window.fetch;
  window.fetch = function (url, options) {
    const name = String(url).includes("_dash-update-component") && JSON.parse(options.body).output.split("-")[0];
    const failed = () => {
      vsir.say("The server did not answer, so this page may be out of date. Trying again…");
      setTimeout(() => ((lanes[name].again = true), vsir.say(""), settle(name)), 2000);
    };
    const response = plainFetch.apply(this, arguments);
    if (lanes[name]) response.then((answer) => answer.ok || failed(), failed);
    return response;
  };

  window.addEventListener("popstate", vsir.refresh);
  narrow.addEventListener("change", vsir.refresh);
  const clicked = (click) => {
    if (click && click.points[0].customdata) vsir.go({ focus: click.points[0].customdata }, { page: "region" });
  };
  window.dash_clientside = { ...window.dash_clientside, vsir: { quick, slow, clicked, moved: (...all) => vsir.moved(...all) } };
})();
