// The browser's half of callbacks/controls.py: a changed control changes the link, and the server's answer sets the
// controls. A control's id is GROUP-PARAMETER, with a further part where a parameter has several controls.
(() => {
  const DAY_MS = 86_400_000;
  // A dragged slider changes the link at most this often.
  const DRAG_INTERVAL_MS = 100;
  // Moves of one slider that are closer together than this belong to one drag, even by the keyboard.
  const DRAG_GAP_MS = 700;

  // Both hold values as JSON, by the control's id.
  const valuesFromLink = new Map(); // they trigger the same callback, and must not be taken for the user's
  const valuesFromUser = new Map(); // the server's answer must not put these back under a moving hand
  const lastMove = { id: "", time: 0 };
  // The timer of each slider's move that waits to be sent, by the slider's id.
  const waitingMoves = new Map();
  // The choices of disease, group and places that the server has yet to put in the link, the earliest first.
  let openChoices = [];

  /** The dates in all the pickers of the parameter "date". */
  function chosenDates(inputs) {
    const dates = [];
    for (const [input, day] of Object.entries(inputs)) {
      if (input.includes("-date-") && day) {
        dates.push(day);
      }
    }
    return dates;
  }

  /** What a control's new value changes in the link, as `vsir.go` takes it. */
  function linkChanges(id, value, inputs) {
    const [, parameter, variant] = id.split("-");
    if (parameter === "date") {
      return { date: chosenDates(inputs) };
    }
    if (variant === "slider") {
      // The as-of slider counts days from 1970.
      return { [parameter]: new Date(value * DAY_MS).toISOString().slice(0, 10) };
    }
    if (parameter === "region" && value?.length === 0) {
      // Without the parameter, the default regions would come back.
      return { region: "" };
    }
    return { [parameter]: value || null };
  }

  /** One drag of a slider is one step for the Back button, and its moves are thinned out. */
  function putInLink(id, value, inputs) {
    const isSlider = typeof value === "number";
    const msSinceLastMove = performance.now() - lastMove.time;
    const isHeld = document.querySelector(":active") !== null || msSinceLastMove < DRAG_GAP_MS;
    const continuesDrag = isSlider && id === lastMove.id && isHeld;

    function send() {
      lastMove.id = id;
      lastMove.time = performance.now();
      valuesFromUser.set(id, JSON.stringify(value));
      vsir.go({ changes: linkChanges(id, value, inputs), replace: continuesDrag, moving: isSlider });
    }

    clearTimeout(waitingMoves.get(id));
    if (continuesDrag && msSinceLastMove < DRAG_INTERVAL_MS) {
      waitingMoves.set(id, setTimeout(send, DRAG_INTERVAL_MS - msSinceLastMove));
    } else {
      send();
    }
  }

  /** The server changes the link, since it knows what else still applies. Dash answers only the last request. */
  function chooseSubject(parameter, value) {
    openChoices.push([parameter, value]);
    vsir.setProps("subject-wanted", {
      data: { choices: openChoices.slice(), search: location.search, time: Date.now() },
    });
  }

  /** The values of each parameter that differs between two query strings, as `vsir.go` takes them. */
  function changesBetween(earlierSearch, laterSearch) {
    const earlier = new URLSearchParams(earlierSearch);
    const later = new URLSearchParams(laterSearch);
    const changes = {};
    for (const name of [...earlier.keys(), ...later.keys()]) {
      if (JSON.stringify(earlier.getAll(name)) !== JSON.stringify(later.getAll(name))) {
        changes[name] = later.getAll(name);
      }
    }
    return changes;
  }

  /** Follows a callback's change to the link. If it rebuilt the link `from`, what was changed since then stays. */
  function follow({ from, ...destination }) {
    if (from === undefined) {
      vsir.go(destination);
      return;
    }
    openChoices = [];
    const changes = changesBetween(from, location.search);
    if (!("data" in changes)) {
      vsir.go({ ...destination, changes, exact: true });
    }
  }

  function toggleLogScale() {
    const isLog = new URLSearchParams(location.search).get("scale") === "log";
    vsir.go({ changes: { scale: isLog ? null : "log" } });
  }

  /** Called with the value of each control in a group, and last the data of the store GROUP-shown. */
  function changed(...values) {
    const showsLinkYet = Boolean(values.at(-1));
    if (!showsLinkYet) {
      return;
    }
    const { triggered, inputs } = window.dash_clientside.callback_context;
    for (const { prop_id, value } of triggered) {
      const id = prop_id.split(".")[0];
      const cameFromLink = valuesFromLink.get(id) === JSON.stringify(value ?? null);
      valuesFromLink.delete(id);
      if (cameFromLink || !id) {
        continue;
      }
      // A slider's value is written out at once, without waiting for the server.
      if (document.getElementById(`${id}-says`)) {
        vsir.setProps(`${id}-says`, { children: String(value) });
      }
      const parameter = id.split("-")[1];
      if (vsir.getProps("side-shown").data?.subject.includes(parameter)) {
        chooseSubject(parameter, value);
      } else {
        putInLink(id, value, inputs);
      }
    }
  }

  /** Those of the wanted properties that the component does not have yet. */
  function differingProps(id, wantedProps) {
    const currentProps = vsir.getProps(id);
    const differing = {};
    for (const [name, wanted] of Object.entries(wantedProps)) {
      const current = currentProps?.[name] ?? null;
      if (JSON.stringify(current) !== JSON.stringify(wanted)) {
        differing[name] = wanted;
      }
    }
    return differing;
  }

  function updateComponent(id, wantedProps) {
    const updates = differingProps(id, wantedProps);
    const newValue = "value" in updates ? updates.value : updates.date;
    if (newValue !== undefined) {
      const newValueJson = JSON.stringify(newValue);
      if (newValueJson === valuesFromUser.get(id)) {
        // The control has moved on since it sent this value.
        delete updates.value;
      } else {
        valuesFromLink.set(id, newValueJson);
        valuesFromUser.delete(id);
      }
    }
    if (Object.keys(updates).length > 0 && vsir.getProps(id)) {
      vsir.setProps(id, updates);
    }
  }

  /** Applies the server's answer for the link `search`: the components' properties, and any correction to the link. */
  function show({ search, props, correct }) {
    const isOutdated = search !== location.search;
    if (isOutdated) {
      return;
    }
    if (correct) {
      vsir.go({ ...correct, replace: true, exact: true });
    }
    for (const [id, wantedProps] of Object.entries(props)) {
      updateComponent(id, wantedProps);
    }
  }

  // After Back, the link decides even for a control that the user has set.
  window.addEventListener("popstate", () => valuesFromUser.clear());
  // Each press begins a new drag.
  window.addEventListener("pointerdown", () => {
    lastMove.id = "";
  });
  vsir.offerCallbacks("controls", { changed, show, follow, toggleLogScale });
})();
