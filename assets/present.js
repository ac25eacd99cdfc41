// Presenting: full screen, the keys, and the day-by-day replay, each frame of which only moves the as-of date.
(() => {
  const REPLAY_FRAME_MS = 450;

  let pageBeforePresenting = "overview";
  // Which slide and day are on show: `position` in callbacks/pages/present.py. Days are ISO dates, so they compare.
  let position;
  // The as-of date before the replay began. The replay ends on it, and leaving restores it.
  let replayEnd;
  let isPlaying = false;
  let frameTimer;

  function isPresenting() {
    return vsir.currentPage() === "present";
  }

  function setPlaying(playing) {
    clearTimeout(frameTimer);
    isPlaying = playing;
    if (isPresenting()) {
      vsir.setProps("slide-play", { children: playing ? "Pause" : "Replay day by day" });
    }
  }

  function showDay(day) {
    if (isPresenting()) {
      vsir.go({ changes: { as_of: day }, replace: true });
    }
  }

  function turnSlide(step) {
    const slide = (position.slide + step + position.slides) % position.slides;
    // The next key may come before the server has answered.
    position = { ...position, slide };
    vsir.go({ changes: { slide } });
  }

  function nextSlide() {
    turnSlide(1);
  }

  function previousSlide() {
    turnSlide(-1);
  }

  function playOrPause() {
    const isMidReplay = replayEnd !== undefined && position.day < replayEnd;
    if (!isMidReplay) {
      replayEnd = position.day;
    }
    const hasDaysToReplay = position.first < replayEnd;
    setPlaying(!isPlaying && hasDaysToReplay);
    if (isPlaying) {
      showDay(isMidReplay ? position.next : position.first);
    }
  }

  function leave() {
    setPlaying(false);
    if (document.fullscreenElement) {
      document.exitFullscreen();
    }
    const changes = { slide: null };
    if (replayEnd) {
      changes.as_of = replayEnd;
    }
    vsir.go({ changes, page: pageBeforePresenting });
  }

  const ACTION_OF_BUTTON = {
    "slide-next": nextSlide,
    "slide-back": previousSlide,
    "slide-play": playOrPause,
    "slide-leave": leave,
  };
  const ACTION_OF_KEY = {
    ArrowRight: nextSlide,
    PageDown: nextSlide,
    ArrowLeft: previousSlide,
    PageUp: previousSlide,
    Escape: leave,
    " ": playOrPause,
  };

  function onKeyDown(event) {
    const action = ACTION_OF_KEY[event.key];
    if (!action || !position || !isPresenting()) {
      return;
    }
    // Alt with an arrow is the browser's Back or Forward, and the space bar presses a button that has the focus.
    const pressesAButton = event.key === " " && event.target.matches("main button");
    if (event.altKey || pressesAButton) {
      return;
    }
    event.preventDefault();
    action();
  }

  function start() {
    pageBeforePresenting = vsir.currentPage();
    replayEnd = undefined;
    isPlaying = false;
    // The slides work without full screen, which a browser may lack or refuse.
    document.documentElement.requestFullscreen?.().catch(() => {});
    vsir.go({ page: "present" });
  }

  function press() {
    if (vsir.wasClicked()) {
      ACTION_OF_BUTTON[vsir.triggeredId()]();
    }
  }

  /** Called when a slide has arrived. A replay asks for its next frame only then, so it cannot outrun the server. */
  function shown(newPosition) {
    position = newPosition;
    if (!isPlaying) {
      return;
    }
    setPlaying(position.day < replayEnd);
    if (isPlaying) {
      frameTimer = setTimeout(() => showDay(position.next), REPLAY_FRAME_MS);
    }
  }

  document.addEventListener("keydown", onKeyDown);
  vsir.offerCallbacks("present", { start, press, shown });
})();
