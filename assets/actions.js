// What the buttons do: links, downloads and uploads.
(function () {
  const vsir = (window.vsir = window.vsir || {});
  const UPLOAD_LIMIT = 50e6;

  async function call(path, options = {}) {
    const response = await fetch(location.origin + path, {
      ...options,
      headers: { "X-Requested-With": "vsir", ...options.headers },
    }).catch(() => {
      throw new Error("The server did not answer. Please try again.");
    });
    if (response.ok) return response;
    throw new Error((await response.json().catch(() => ({}))).error || `The server refused (${response.status}).`);
  }

  function save(href, download) {
    Object.assign(document.createElement("a"), { href, download }).click();
  }

  async function fetchFile(name) {
    vsir.say("Preparing the download…");
    const response = await call(`/download/${name}${location.search}`);
    const href = URL.createObjectURL(await response.blob());
    save(href, response.headers.get("Content-Disposition").match(/"(.*)"/)[1]);
    setTimeout(() => URL.revokeObjectURL(href), 60000);
    vsir.say("");
  }

  // A picture travels without its page, so it takes the heading and the date along.
  async function saveImage(chart, format) {
    await vsir.painted();
    const holder = document.getElementById(chart);
    const plot = holder.querySelector(".js-plotly-plot");
    const ofOneRegion = ["region", "forecast", "data"].includes(vsir.page);
    const about = ofOneRegion ? `${plot.figure.layout.meta?.subject ?? vsir.values.focus}, ` : "";
    const heading = `${holder.closest(".card").querySelector("h2").textContent} (${about}as of ${vsir.values.as_of})`;
    const escaped = (words) => words.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    const subtitle = {
      text: escaped(document.getElementById("scenario-headline")?.textContent ?? ""),
      font: { size: 12 },
    };
    const title = {
      text: escaped(heading),
      subtitle,
      x: 0.01,
      y: 1,
      yref: "container",
      yanchor: "top",
      pad: { t: 12 },
      font: { size: 16 },
    };
    const legend = {
      ...plot.layout.legend,
      ...(plot.layout.legend?.yref === "container" && { x: 1, xanchor: "right", y: 0.995 }),
    };
    const layout = {
      ...plot.layout,
      showlegend: plot.figure.layout.showlegend,
      title,
      legend,
      margin: { ...plot.layout.margin, t: plot.layout.margin.t + 70 },
    };
    const legendHeight = plot.figure.layout.meta?.listLegend ? 20 * plot.data.length + 80 : 0;
    const size = {
      width: Math.max(plot.clientWidth, 1000),
      height: Math.max(plot.clientHeight, legendHeight, 460) + 70,
    };
    const image = await window.Plotly.toImage(
      { data: plot.data, layout },
      { format, ...size, scale: format === "png" ? 2 : 1 },
    );
    save(image, `vsir-${chart}-${vsir.values.as_of}.${format}`);
  }

  async function upload(files) {
    if (!files.length) return;
    if (files.reduce((size, file) => size + file.size, 0) > UPLOAD_LIMIT) {
      throw new Error("That is over the limit of 50 MB for an upload. Keep only the rows and columns that you need.");
    }
    vsir.say("Uploading…");
    const body = new FormData();
    files.forEach((file) => body.append("files", file));
    const { id } = await (await call("/uploads", { method: "POST", body })).json();
    vsir.myUploads({ [id]: files[0].name + (files.length > 1 ? ` and ${files.length - 1} more` : "") });
    vsir.go({ data: id }, { page: "data" });
  }

  async function changeUpload(change) {
    const headers = { "Content-Type": "application/json" };
    await call(`/uploads?data=${vsir.values.data}`, { method: "PATCH", headers, body: JSON.stringify(change) });
    vsir.refresh();
  }

  vsir.actions = {
    ...vsir.actions,
    skip: () => document.getElementById("main").focus(),
    settings: (_, button) => button.setAttribute("aria-expanded", button.parentNode.classList.toggle("open")),
    scale: () => vsir.go({ scale: vsir.values.scale === "log" ? null : "log" }),
    handout: ({ file }) => fetchFile(file),
    download: ({ chart, kind }) => (kind === "csv" ? fetchFile(`${chart}.csv`) : saveImage(chart, kind)),
    preset({ query }) {
      const data = vsir.query().get("data");
      vsir.go({}, { query: new URLSearchParams(query || (data ? { data } : {})) });
    },
    async copy() {
      if (!navigator.clipboard) return void window.prompt("Copy this link:", location.href);
      await navigator.clipboard.writeText(location.href);
      vsir.say("Link copied. It reopens this page with these settings.");
    },
    browse() {
      const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
      input.onchange = () => report(upload([...input.files]));
      input.click();
    },
    spike({ spike, stored }) {
      if (+stored) return changeUpload({ spike });
      const spikes = vsir.query().getAll("spike");
      vsir.go({ spike: spikes.includes(spike) ? spikes.filter((one) => one !== spike) : [...spikes, spike] });
    },
    async delete() {
      if (!window.confirm("Delete this upload from the server? Links to it will stop working.")) return;
      await call(`/uploads?data=${vsir.values.data}`, { method: "DELETE" });
      vsir.myUploads({ [vsir.values.data]: undefined });
      vsir.go({ data: null }, { replace: true });
    },
  };

  const report = (work) => Promise.resolve(work).catch((error) => vsir.say(error.message));

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-action]");
    const link = event.target.closest("a[data-page]");
    if (button) report(vsir.actions[button.dataset.action](button.dataset, button));
    if (link && !event.ctrlKey && !event.metaKey && !event.shiftKey && vsir.page) {
      event.preventDefault();
      vsir.go({}, { page: link.dataset.page });
    }
  });
  document.addEventListener("change", ({ target }) => {
    const { choice, key } = target.dataset;
    if (choice) report(changeUpload({ choice, key, value: (target.dataset.chosen = target.value) }));
  });
  // A file dropped anywhere is taken; the browser would otherwise leave the page to show it.
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    report(upload([...event.dataTransfer.files]));
  });
})();
