// Keeps the controls and the link in step, and draws what is plain text: lists and tables.
(function () {
  const vsir = (window.vsir = window.vsir || {});
  const DAY = 86400000;
  const DAYS_AHEAD = 56;
  const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
  const all = (selector) => [...document.querySelectorAll(selector)];
  const known = {}; // what each Dash control holds, so that our own changes are not taken for the user's
  let reads = [];

  vsir.dayAt = (index) => new Date(Date.parse(vsir.dataset.start) + index * DAY).toISOString().slice(0, 10);
  vsir.indexOf = (day) => Math.round((Date.parse(day) - Date.parse(vsir.dataset.start)) / DAY);
  const dayName = (day) => `${+day.slice(8)} ${MONTHS[day.slice(5, 7) - 1]} ${day.slice(0, 4)}`;

  // The server lists no uploads, so each browser remembers its own.
  vsir.myUploads = function (change) {
    try {
      const mine = JSON.parse(localStorage.getItem("vsir-uploads")) || {};
      if (change) localStorage.setItem("vsir-uploads", JSON.stringify({ ...mine, ...change }));
      return mine;
    } catch {
      return {};
    }
  };

  function entries(kind) {
    const { offered, upload, regions, days } = vsir.dataset;
    if (kind === "datasets") return Object.entries({ ...offered, ...vsir.myUploads(), ...(upload && { [upload.id]: upload.label }) });
    if (kind === "regions") return regions.map((name) => [name, name]);
    const count = kind === "days" ? days : vsir.indexOf(vsir.values.as_of) + 1 + (kind === "ahead" ? DAYS_AHEAD : 0);
    return Array.from({ length: count }, (_, back) => vsir.dayAt(count - 1 - back)).map((day) => [day, dayName(day)]);
  }

  function showSelect(select) {
    const { parameter, of: kind, blank, place, mode } = select.dataset;
    const source = [vsir.dataset, ["past", "ahead"].includes(kind) && vsir.values.as_of];
    if (kind && !source.every((part, k) => part === select.source?.[k])) {
      select.source = source;
      select.replaceChildren(...[...(blank ? [["", blank]] : []), ...entries(kind)].map(([value, label]) => new Option(label, value)));
    }
    const current = place ? vsir.values[parameter][place] : vsir.values[parameter];
    const value = String((mode && current !== mode ? "" : current) ?? "");
    if (select.value !== value) select.value = value;
    if (select.selectedIndex < 0 && value) select.add(new Option(value, value, true, true));
  }

  function drawTable(holder) {
    holder.drawn = holder.dataset.cells;
    const table = document.createElement("table");
    JSON.parse(holder.drawn).forEach((cells, place) => {
      const row = (place ? table.tBodies[0] || table.createTBody() : table.createTHead()).insertRow();
      for (const text of cells) row.appendChild(document.createElement(place || !text ? "td" : "th")).textContent = text;
    });
    holder.replaceChildren(table);
  }

  function put(element, attribute, value) {
    if (element.getAttribute(attribute) !== String(value)) element.setAttribute(attribute, value);
  }

  function showOutput(output) {
    const value = vsir.values[output.dataset.shows];
    const text = value === 1 / 14 ? "1/14" : String(value);
    if (output.textContent !== text) output.textContent = text;
  }

  function decorate() {
    if (!vsir.dataset || !vsir.values.as_of) return;
    all("select[data-parameter]").forEach(showSelect);
    all("select[data-choice]").forEach((select) => (select.value = select.dataset.chosen));
    all("[data-cells]").forEach((holder) => holder.drawn !== holder.dataset.cells && drawTable(holder));
    all("output[data-shows]").forEach(showOutput);
    all("[data-setting]").forEach((part) => part.toggleAttribute("hidden", !reads.includes(part.dataset.setting)));
    all("[data-scenario]").forEach((part) => part.toggleAttribute("hidden", !part.dataset.scenario.includes(vsir.values.scenario)));
    all("a[data-page]").forEach((link) => {
      put(link, "href", `/${link.dataset.page}${location.search}`);
      put(link, "aria-current", link.dataset.page === vsir.page ? "page" : "false");
    });
    all("[data-action=scale]").forEach((button) => put(button, "aria-checked", vsir.values.scale === "log"));
    all("[data-label] [role=slider]").forEach((thumb) => put(thumb, "aria-label", thumb.closest("[data-label]").dataset.label));
    all(".as-of [role=slider]").forEach((thumb) => put(thumb, "aria-valuetext", dayName(vsir.values.as_of)));
  }

  vsir.showValues = function (values, settingsRead) {
    if (values.method !== vsir.values.method && values.method !== "vsir") document.getElementById("more").open = true;
    [vsir.values, reads] = [values, settingsRead];
    const max = Math.max(vsir.dataset.days - 1, 1);
    for (const parameter of vsir.dashControls) {
      const value = parameter === "as_of" ? vsir.indexOf(values.as_of) : values[parameter];
      const resized = parameter === "as_of" && known.max !== max;
      if (value !== "auto" && (resized || String(value) !== String(known[parameter]))) {
        known[parameter] = value;
        window.dash_clientside.set_props({ parameter }, resized ? { value, max: (known.max = max) } : { value });
      }
    }
    decorate();
  };

  vsir.moved = function (values, ids) {
    if (!vsir.dataset) {
      vsir.dashControls = ids.map((id) => id.parameter);
      return ids.forEach((id, place) => (known[id.parameter] = values[place]));
    }
    const changed = window.dash_clientside.callback_context.triggered_id?.parameter;
    const value = values[ids.findIndex((id) => id.parameter === changed)];
    if (!changed || String(value) === String(known[changed])) return;
    known[changed] = value;
    vsir.dragging = changed !== "region";
    vsir.values[changed] = changed === "as_of" ? vsir.dayAt(value) : value?.length === 0 ? "" : value;
    vsir.go({ [changed]: vsir.values[changed] });
    vsir.dragging = false;
    all("output[data-shows]").forEach(showOutput);
  };

  document.addEventListener("change", ({ target }) => {
    const { parameter, place } = target.dataset;
    if (!parameter) return;
    const several = place && all(`select[data-parameter=${parameter}]`).map((select) => select.value).filter(Boolean);
    vsir.values[parameter] = several || target.value;
    vsir.go({ [parameter]: several || target.value || null });
  });

  let waiting = false;
  const ours = ({ target }) => !target.closest?.(".js-plotly-plot, .ag-root-wrapper, select, table, output");
  new MutationObserver((mutations) => {
    if (waiting || !mutations.some(ours)) return;
    waiting = true;
    requestAnimationFrame(() => ((waiting = false), decorate()));
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["data-cells", "data-chosen"] });
})();
