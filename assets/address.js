// The link is the only state: controls change it, and every page's callbacks read it from the store "view".

// What the scripts share. Dash loads them in alphabetical order, so this one comes first.
const vsir = {
  setProps(id, props) {
    window.dash_clientside.set_props(id, props);
  },

  /** A component's properties, or undefined if it is not on the page. */
  getProps(id) {
    return window.dash_component_api.getLayout(id)?.props;
  },

  showMessage(text) {
    vsir.setProps("message", { children: text });
  },

  /** Whether a click triggered the running callback. Merely drawing a button triggers it too. */
  wasClicked() {
    return window.dash_clientside.callback_context.triggered.some((input) => input.value);
  },

  /** The id of the component that triggered the running callback. */
  triggeredId() {
    return window.dash_clientside.callback_context.triggered_id;
  },

  basePath() {
    return vsir.getProps("base-path").data;
  },

  currentPage() {
    return location.pathname.slice(vsir.basePath().length);
  },

  /** Has every callback of the page run again, for the same link. */
  redraw() {
    vsir.setProps("edited", { data: Date.now() });
  },

  /** Makes functions available to `run_in_browser` in callbacks/browser.py, as NAMESPACE.NAME. */
  offerCallbacks(namespace, functions) {
    window.dash_clientside = { ...window.dash_clientside, [namespace]: functions };
  },
};

(() => {
  const MAX_QUERY_CHARACTERS = 8000;
  // A slider that has not moved for this long counts as resting, and the whole page then follows it.
  const SLIDER_REST_MS = 250;
  const narrowScreen = window.matchMedia("(max-width: 760px)");
  let restTimer;

  function changedQuery(search, changes, exact) {
    const sidebar = vsir.getProps("side-shown").data ?? {};
    // The parameters of a link whose dataset is gone do not apply to the one that is shown instead.
    const currentSearch = sidebar.gone ? "" : location.search;
    const query = new URLSearchParams(search ?? currentSearch);

    for (const [name, value] of Object.entries(changes)) {
      query.delete(name);
      if (!exact) {
        for (const dependent of sidebar.clears?.[name] ?? []) {
          query.delete(dependent);
        }
      }
      const values = [value ?? []].flat();
      for (const item of values) {
        query.append(name, item);
      }
    }
    return query;
  }

  /**
   * Changes the link, and has the page follow it. Every option may be left out.
   *
   * changes: the new value, or values, of each parameter. null restores its default.
   * page:    the page to go to.
   * search:  the query string to start from, in place of the current one.
   * replace: whether to overwrite the current step of the Back button.
   * exact:   whether to keep the parameters that a change would clear, as a new dataset clears the regions.
   * moving:  whether a slider is on its way. Only the store "live" then follows at once.
   */
  function go({ changes = {}, page = vsir.currentPage(), search, replace = false, exact = false, moving = false }) {
    const query = changedQuery(search, changes, exact).toString();
    if (query.length > MAX_QUERY_CHARACTERS) {
      vsir.showMessage("That is more than a link can hold. Choose fewer regions.");
      return;
    }

    const isSamePage = page === vsir.currentPage();
    const path = vsir.basePath() + page;
    const address = query ? `${path}?${query}` : path;
    if (replace) {
      history.replaceState(null, "", address);
    } else {
      history.pushState(null, "", address);
    }

    // Dash Pages would build the page anew for any change that it hears of, so it hears only of a new page.
    clearTimeout(restTimer);
    if (isSamePage) {
      const delayMs = moving ? SLIDER_REST_MS : 0;
      restTimer = setTimeout(() => vsir.setProps("url", { search: location.search }), delayMs);
    } else {
      window.dispatchEvent(new PopStateEvent("popstate"));
    }
    if (moving) {
      vsir.setProps("live", { data: { ...vsir.getProps("view").data, search: location.search } });
    }
    if (vsir.getProps("message").children) {
      vsir.showMessage("");
    }
  }

  /** The data for the stores "view" and "live". The second is left alone if it has followed a slider here already. */
  function view(_search, edited, liveData) {
    const viewData = { search: location.search, narrow: narrowScreen.matches, edited };
    const liveIsCurrent = JSON.stringify(viewData) === JSON.stringify(liveData);
    return [viewData, liveIsCurrent ? window.dash_clientside.no_update : viewData];
  }

  /** The title bar's links with the current parameters, so that they carry over to the next page. */
  function carry(_search, ...links) {
    return links.map((link) => link.split("?")[0] + location.search);
  }

  /** The stylesheet hides the controls that this page does not read. */
  function namePage() {
    document.documentElement.dataset.page = vsir.currentPage().replace(/\/$/, "");
  }

  async function copy() {
    // Browsers offer the clipboard only over HTTPS and on localhost.
    if (!navigator.clipboard) {
      window.prompt("Copy this link:", location.href);
      return;
    }
    await navigator.clipboard.writeText(location.href);
    vsir.showMessage("Link copied. It reopens this page with these settings, for reading only.");
  }

  /** Moves the keyboard's focus past the title bar and the sidebar. */
  function skip() {
    document.getElementById("main").focus();
  }

  narrowScreen.addEventListener("change", vsir.redraw);
  vsir.go = go;
  vsir.offerCallbacks("link", { view, carry, namePage, copy, skip });
})();
