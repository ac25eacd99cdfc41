// Puts the server's answers on the page, one frame at a time: charts in view, then words, then the rest.
(function () {
  const vsir = (window.vsir = window.vsir || {});
  const CONFIG = { displayModeBar: false, showSendToCloud: false, showTips: false };
  const FOR_A_MOMENT = 120; // what is out of view waits this long, in case a control is still moving
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const nextFrame = () =>
    new Promise((resolve) =>
      document.hidden ? setTimeout(resolve) : requestAnimationFrame(() => setTimeout(resolve)),
    );
  const pending = new Map();
  let [lastAnswer, mounts] = [0, 0];

  async function until(condition) {
    while (!condition()) await new Promise((resolve) => setTimeout(resolve, 10));
  }

  // Plotly and the table take a second to start between them, so they wait until the words are on screen.
  const scripts = {};
  function load(id) {
    scripts[id] ??= nextFrame().then(
      () =>
        new Promise((onload, fail) => {
          const onerror = () => (
            delete scripts[id],
            fail(new Error("Part of the page did not load. Please reload it."))
          );
          document.head.append(
            Object.assign(document.createElement("script"), { src: document.getElementById(id).href, onload, onerror }),
          );
        }),
    );
    return scripts[id];
  }

  function fillIn(node, panels) {
    if (Array.isArray(node)) return node.forEach((child) => fillIn(child, panels));
    if (!node?.props) return;
    fillIn(node.props.children, panels);
    if ("children" in (panels[node.props.id] || {})) {
      Object.assign(node.props, panels[node.props.id]);
      delete panels[node.props.id];
    }
  }

  const resizer = new ResizeObserver((changes) => {
    for (const { target } of changes) {
      const stale =
        target.layout && (target.layout.width !== target.clientWidth || target.layout.height !== target.clientHeight);
      if (stale && target.clientWidth && !pending.has(target.parentNode.id))
        vsir.paint({ [target.parentNode.id]: { figure: target.figure } });
    }
  });

  // Words go in with the layout, so that a page never appears empty.
  vsir.mount = function (layout, panels) {
    resizer.disconnect();
    document.querySelectorAll(".js-plotly-plot").forEach((plot) => (window.Plotly.purge(plot), plot.remove()));
    pending.clear();
    fillIn(layout, panels);
    set("page", { children: layout, className: `page-${vsir.page}`, "data-mount": ++mounts });
    window.scrollTo(0, 0);
  };

  // Plotly measures every entry of a legend on every redraw, so a long one is plain HTML.
  function listLegend(holder, traces) {
    const entries = traces.map(({ name, line }) => [name, line.color, line.dash]);
    if (holder.legend === String(entries)) return;
    holder.legend = String(entries);
    holder.querySelector(".legend-list")?.remove();
    if (!entries.length) return;
    const list = Object.assign(document.createElement("ul"), {
      className: "legend-list",
      tabIndex: 0,
      ariaLabel: "Legend",
    });
    for (const [name, colour, dash] of entries) {
      const item = list.appendChild(document.createElement("li"));
      item.textContent = name
        .replaceAll("&#123;", "{")
        .replaceAll("&lt;", "<")
        .replaceAll("&gt;", ">")
        .replaceAll("&amp;", "&");
      item.style.setProperty(
        "--line-style",
        `3px ${{ solid: "solid", dash: "dashed", dot: "dotted" }[dash] || "double"} ${colour}`,
      );
    }
    holder.append(list);
  }

  async function draw(holder, { figure }) {
    const mount = mounts;
    await load("plotly-script");
    if (mount !== mounts) return;
    const fresh = !holder.firstChild;
    const plot = holder.firstChild || holder.appendChild(document.createElement("div"));
    const { height, meta, ...layout } = structuredClone(figure.layout);
    holder.style.height = height ? `${height}px` : "";
    listLegend(holder, meta?.listLegend ? figure.data : []);
    if (meta?.listLegend) Object.assign(layout, { showlegend: false });
    plot.figure = figure;
    await window.Plotly.react(
      plot,
      figure.data,
      { ...layout, width: plot.clientWidth || 600, height: plot.clientHeight || 400 },
      CONFIG,
    );
    if (!fresh || mount !== mounts) return;
    resizer.observe(plot);
    plot.on(
      "plotly_click",
      ({ points }) =>
        typeof points[0].customdata === "string" && vsir.go({ focus: points[0].customdata }, { page: "region" }),
    );
  }

  async function fillGrid(holder, rows) {
    const mount = mounts;
    await load("grid-script");
    if (mount !== mounts) return;
    const grid = JSON.parse(holder.dataset.grid);
    if (holder.firstChild) return set(grid.props.id, rows);
    set(holder.id, { children: { ...grid, props: { ...grid.props, ...rows } } });
    await until(() => holder.querySelector(".ag-root-wrapper") || mount !== mounts);
  }

  function inView(id) {
    const { top, bottom } = document.getElementById(id).getBoundingClientRect();
    return bottom > 0 && top < window.innerHeight;
  }

  function take(id) {
    const content = pending.get(id);
    pending.delete(id);
    return content;
  }

  async function step() {
    await until(() => +document.getElementById("page").dataset.mount === mounts);
    const mount = mounts;
    [...pending.keys()].filter((id) => !document.getElementById(id)).forEach(take);
    const ids = [...pending.keys()];
    const words = ids.filter((id) => !pending.get(id).figure && !pending.get(id).rowData);
    const charts = ids.filter((id) => pending.get(id).figure);
    const urgent = charts.find(inView);
    const put = (id) => (pending.get(id).figure ? draw : fillGrid)(document.getElementById(id), take(id));
    // Words get their turn after each chart, or a dragged slider would never let them.
    if (urgent && window.Plotly) await put(urgent).then(nextFrame);
    if (mount !== mounts) return;
    words.filter((id) => pending.has(id)).forEach((id) => set(id, take(id)));
    if ((urgent && window.Plotly) || words.length || !ids.length) return;
    const next = ids.find(inView) || (performance.now() - lastAnswer > FOR_A_MOMENT && (charts[0] || ids[0]));
    if (next) await put(next);
    await nextFrame();
  }

  vsir.paint = async function (panels) {
    lastAnswer = performance.now();
    Object.entries(panels).forEach(([id, content]) =>
      id === "region-list" ? set(id, content) : pending.set(id, content),
    );
    if (vsir.painting) return;
    vsir.painting = true;
    while (pending.size) await step().catch((error) => (vsir.say(error.message), console.error(error)));
    vsir.painting = false;
    vsir.showState();
  };
  vsir.painted = () => until(() => !vsir.painting);
})();
