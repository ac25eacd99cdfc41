// Presenting: full screen, arrow keys, and the day-by-day replay.
(function () {
  const vsir = (window.vsir = window.vsir || {});
  const FRAME_MS = 450;
  const FIRST_FRAME = 5; // before this there is nothing to estimate
  let cameFrom = "overview";
  let replay = null;

  function showReplay(state) {
    clearTimeout(replay?.timer);
    replay = state;
    const button = document.querySelector("[data-action=play]");
    if (button) button.textContent = replay ? "Pause" : "Replay day by day";
  }

  // Each frame only moves the as-of date, so it shows what was known on that day and nothing later.
  const showDay = (index) => vsir.go({ as_of: vsir.dayAt(index) }, { replace: true });
  let paused = null;

  vsir.actions = {
    ...vsir.actions,
    present() {
      [cameFrom, paused] = [vsir.page, null];
      document.documentElement.requestFullscreen?.().catch(() => {});
      vsir.go({}, { page: "present" });
    },
    leave() {
      const as_of = (replay || paused) && vsir.dayAt((replay || paused).last);
      showReplay((paused = null));
      if (document.fullscreenElement) document.exitFullscreen();
      vsir.go({ slide: null, ...(as_of && { as_of }) }, { page: cameFrom });
    },
    slide({ step }) {
      const slides = +document.getElementById("slide-title").dataset.slides;
      vsir.values.slide = (vsir.values.slide + +step + slides) % slides;
      vsir.go({ slide: vsir.values.slide });
    },
    play() {
      if (replay) return ((paused = replay), showReplay(null));
      const today = vsir.indexOf(vsir.values.as_of);
      const resumed = paused && today < paused.last;
      const last = resumed ? paused.last : today;
      paused = null;
      showReplay({ last });
      showDay(resumed ? today + 1 : Math.min(FIRST_FRAME, last));
    },
  };

  document.addEventListener("vsir:updated", () => {
    if (!replay) return;
    const today = vsir.indexOf(vsir.values.as_of);
    if (vsir.page !== "present" || today >= replay.last) return showReplay(null);
    clearTimeout(replay.timer);
    replay.timer = setTimeout(() => showDay(today + 1), FRAME_MS);
  });

  document.addEventListener("keydown", (event) => {
    if (vsir.page !== "present" || event.altKey) return;
    const step = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 }[event.key];
    if (step) vsir.actions.slide({ step });
    else if (event.key === "Escape") vsir.actions.leave();
    else if (event.key === " " && !event.target.closest("[data-action=slide], [data-action=leave], [data-action=play]"))
      vsir.actions.play();
    else return;
    event.preventDefault();
  });
})();
