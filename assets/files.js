// Uploads, and the browser's half of downloads.
// Uploads go straight to their route, since dcc.Upload would send them as base64 and drop a large one silently.
(() => {
  const MAX_UPLOAD_BYTES = 50e6;
  // A PNG has this many pixels for each one on the screen, along each side.
  const PNG_SCALE = 2;

  // It is never shown: the buttons on the Data page open it.
  const filePicker = document.createElement("input");
  filePicker.type = "file";
  filePicker.multiple = true;
  // What the picked files are for: "" for a new upload, or else an owner's id, perhaps with "&as=map" or "&as=flows".
  // The id of a dataset that nobody owns takes only "&as=map".
  let pickerTarget = "";

  /** Sends the files, and returns the server's answer with the upload's ids. Throws if it is refused. */
  async function post(files, target) {
    const body = new FormData();
    for (const file of files) {
      body.append("files", file);
    }
    const route = `${location.origin}${vsir.basePath()}uploads?data=${target}`;
    const headers = { "X-Requested-With": "vsir" };
    const response = await vsir.watchedFetch(route, { method: "POST", body, headers });
    // A proxy's refusal need not be JSON.
    const answer = await response.json().catch(() => ({}));
    if (!answer.id) {
      throw new Error(answer.error ?? `The server refused the upload (${response.status}).`);
    }
    return answer;
  }

  function rememberAsOwner(ownerId, files) {
    const label = files.length > 1 ? `${files[0].name} and ${files.length - 1} more` : files[0].name;
    const uploads = vsir.getProps("vsir-uploads").data;
    vsir.setProps("vsir-uploads", { data: { ...uploads, [ownerId]: label } });
  }

  /** A map that was stored by itself goes in the link, and this browser may delete it. */
  function showOwnMap(answer, file) {
    const maps = vsir.getProps("vsir-maps").data;
    vsir.setProps("vsir-maps", { data: { ...maps, [answer.id]: file.name } });
    vsir.go({ changes: { shapes: answer.view_id, pair: null } });
  }

  async function upload(fileList, target = "") {
    const files = [...fileList];
    if (files.length === 0) {
      return;
    }
    const totalBytes = files.reduce((sum, file) => sum + file.size, 0);
    if (totalBytes > MAX_UPLOAD_BYTES) {
      vsir.showMessage("That is over the limit of 50 MB for an upload.");
      return;
    }

    // What is added to an upload is read before the server answers.
    vsir.showMessage(target ? "Uploading and reading…" : "Uploading…");
    try {
      const answer = await post(files, target);
      if (target && !target.startsWith(answer.id)) {
        showOwnMap(answer, files[0]);
        return;
      }
      rememberAsOwner(answer.id, files);
      if (target) {
        // The link keeps its disease, places and regions. An as-of date would hide newer data.
        const isNewerData = !target.includes("&as=");
        vsir.go({ changes: isNewerData ? { as_of: null } : {}, page: "data" });
        vsir.redraw();
      } else {
        vsir.go({ changes: { data: answer.view_id }, page: "data" });
      }
    } catch (error) {
      vsir.showMessage(error.message);
    }
  }

  function browse() {
    if (!vsir.wasClicked()) {
      return;
    }
    pickerTarget = vsir.triggeredId().browse;
    filePicker.value = ""; // or picking the same file again would not count as a change
    filePicker.click();
  }

  /** The id of the download button that was pressed, with the link as it is at this moment. */
  function want() {
    if (!vsir.wasClicked()) {
      return window.dash_clientside.no_update;
    }
    // From the Signals page, a hand-out goes on to the disease of the chosen signal.
    const isHandOut = vsir.triggeredId().title === "";
    // Dash throws if it is asked for a component of another page.
    const ofSignal = isHandOut && vsir.currentPage() === "signals" && vsir.getProps("signal-search").data;
    if (!ofSignal) {
      return { ...vsir.triggeredId(), search: location.search };
    }
    // That link may be older than the choice to withhold small counts.
    const query = new URLSearchParams(ofSignal);
    query.set("suppress", new URLSearchParams(location.search).get("suppress") ?? "0");
    return { ...vsir.triggeredId(), search: `?${query}` };
  }

  function savePicture({ figure, format, filename }) {
    const { width, height } = figure.layout;
    const scale = format === "png" ? PNG_SCALE : 1;
    window.Plotly.downloadImage(figure, { format, filename, width, height, scale });
  }

  filePicker.addEventListener("change", () => upload(filePicker.files, pickerTarget));
  // A file dropped anywhere is taken; the browser would otherwise leave the page to show it.
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    upload(event.dataTransfer.files);
  });
  vsir.offerCallbacks("files", { browse, want, savePicture });
})();
