// Keeps the controls and the link in step, and draws what is plain text: lists and tables.
(function () {
  const vsir = (window.vsir = window.vsir || {});
  const DAY = 86400000;
  const DAYS_AHEAD = 56;
  const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
  const all = (selector) => [...document.querySelectorAll(selector)];
  let regions = []; // what the Dash list holds, so that our own changes are not taken for the user's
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
    if (kind === "datasets")
      return Object.entries({ ...offered, ...vsir.myUploads(), ...(upload && { [upload.id]: upload.label }) });
    if (kind === "regions") return regions.map((name) => [name, name]);
    const count = kind === "days" ? days : vsir.indexOf(vsir.values.as_of) + 1 + (kind === "ahead" ? DAYS_AHEAD : 0);
    return Array.from({ length: count }, (_, back) => vsir.dayAt(count - 1 - back)).map((day) => [day, dayName(day)]);
  }

  function showSelect(select) {
    const { parameter, of: kind, blank, place, mode } = select.dataset;
    const source = [vsir.dataset, ["past", "ahead"].includes(kind) && vsir.values.as_of];
    if (kind && !source.every((part, k) => part === select.source?.[k])) {
      select.source = source;
      select.replaceChildren(
        ...[...(blank ? [["", blank]] : []), ...entries(kind)].map(([value, label]) => new Option(label, value)),
      );
    }
    const current = place ? vsir.values[parameter][place] : vsir.values[parameter];
    const value = String((mode && current !== mode ? "" : current) ?? "");
    if (select.value !== value) select.value = value;
    if (place)
      for (const option of select.options)
        option.disabled = option.value !== value && vsir.values[parameter].includes(option.value);
    if (select.selectedIndex < 0 && value) select.add(new Option(value, value, true, true));
  }

  function drawTable(holder) {
    holder.drawn = holder.dataset.cells;
    const table = document.createElement("table");
    JSON.parse(holder.drawn).forEach((cells, place) => {
      const row = (place ? table.tBodies[0] || table.createTBody() : table.createTHead()).insertRow();
      for (const text of cells)
        row.appendChild(document.createElement(place || !text ? "td" : "th")).textContent = text;
    });
    holder.replaceChildren(table);
  }

  function put(element, attribute, value) {
    if (element.getAttribute(attribute) !== String(value)) element.setAttribute(attribute, value);
  }

  // Sliders are the browser's own, which answer at once and work by touch and keyboard.
  function showSlider(holder) {
    const { slider: parameter, label, min, max, step } = holder.dataset;
    const isDay = parameter === "as_of";
    if (!holder.firstChild) {
      holder.append(
        Object.assign(document.createElement("input"), {
          type: "range",
          id: `slider-${parameter}`,
          role: "slider",
          ariaLabel: label,
          min,
          max,
          step,
        }),
      );
    }
    const [input, value] = [holder.firstChild, vsir.values[parameter]];
    if (isDay) put(input, "max", vsir.dataset.days - 1);
    if (value !== "auto") input.value = isDay ? vsir.indexOf(value) : value;
    const text = isDay ? dayName(value) : value === 1 / 14 ? "1/14" : String(value);
    put(input, "aria-valuenow", input.value);
    put(input, "aria-valuetext", text);
    const output = document.querySelector(`output[data-shows=${parameter}]`);
    if (output && output.textContent !== text) output.textContent = text;
  }

  function decorate() {
    if (!vsir.dataset || !vsir.values.as_of) return;
    all("select[data-parameter]").forEach(showSelect);
    all("select[data-choice]").forEach((select) => (select.value = select.dataset.chosen));
    all("[data-cells]").forEach((holder) => holder.drawn !== holder.dataset.cells && drawTable(holder));
    all("[data-slider]").forEach(showSlider);
    all("[data-setting]").forEach((part) => part.toggleAttribute("hidden", !reads.includes(part.dataset.setting)));
    all("[data-scenario]").forEach((part) =>
      part.toggleAttribute("hidden", !part.dataset.scenario.includes(vsir.values.scenario)),
    );
    all("a[data-page]").forEach((link) => {
      put(link, "href", `/${link.dataset.page}${location.search}`);
      put(link, "aria-current", link.dataset.page === vsir.page ? "page" : "false");
    });
    // Dash's tab stop for its list is hidden from screen readers, so the list's own button takes its place.
    all(".dash-dropdown-focus-target").forEach((input) => put(input, "tabindex", -1));
    all("#region-list").forEach((button) => put(button, "tabindex", 0));
    document.documentElement.toggleAttribute("data-unread", vsir.dataset.unread);
    all("[data-action=scale]").forEach((button) => put(button, "aria-checked", vsir.values.scale === "log"));
  }

  vsir.showValues = function (values, settingsRead) {
    if (values.method !== vsir.values.method && values.method !== "vsir") document.getElementById("more").open = true;
    [vsir.values, reads] = [values, settingsRead];
    if (String(values.region) !== String(regions))
      window.dash_clientside.set_props("region-list", { value: (regions = values.region) });
    decorate();
  };

  vsir.regionsChosen = function (chosen) {
    if (String(chosen) !== String(regions)) vsir.go({ region: (regions = chosen)?.length ? chosen : "" });
  };

  document.addEventListener("input", ({ target }) => {
    const parameter = target.parentNode?.dataset.slider;
    if (!parameter) return;
    vsir.values[parameter] = parameter === "as_of" ? vsir.dayAt(+target.value) : +target.value;
    vsir.go({ [parameter]: vsir.values[parameter] }, { dragging: true });
    showSlider(target.parentNode);
  });

  document.addEventListener("change", ({ target }) => {
    const { parameter, place } = target.dataset;
    if (!parameter) return;
    const several =
      place &&
      all(`select[data-parameter=${parameter}]`)
        .map((select) => select.value)
        .filter(Boolean);
    vsir.values[parameter] = several || target.value;
    vsir.go({ [parameter]: several || target.value || null });
  });

  let waiting = false;
  const ours = ({ target }) => !target.closest?.(".chart, .ag-root-wrapper, select, table, output");
  new MutationObserver((mutations) => {
    if (waiting || !mutations.some(ours)) return;
    waiting = true;
    requestAnimationFrame(() => ((waiting = false), decorate()));
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["data-cells", "data-chosen"] });
})();
