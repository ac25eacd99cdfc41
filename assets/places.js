// Opening a place, and going back by the breadcrumb. callbacks/drill_down.py says where either leads.
(() => {
  function ask(wanted) {
    const data = { ...wanted, page: vsir.currentPage(), search: location.search, time: Date.now() };
    vsir.setProps("place-wanted", { data });
    // What was pressed is about to go, so the keyboard and the eye start again at the breadcrumb.
    document.getElementById("main").focus({ preventScroll: true });
    window.scrollTo(0, 0);
  }

  /** Shows a region's parts, or its Region page if it has none. */
  function openPlace(region) {
    ask({ region });
  }

  /** A click on a chart opens the region that the point's `customdata` names. */
  function clicked(click) {
    const region = click?.points[0].customdata;
    if (typeof region === "string") {
      // Otherwise a second click on the same region, after going back, would be no change.
      vsir.setProps(vsir.triggeredId(), { clickData: null });
      openPlace(region);
    }
  }

  // Enter and the space bar arrive here as clicks too.
  document.addEventListener("click", ({ target }) => {
    const crumb = target.closest("#breadcrumb button");
    if (crumb) {
      ask({ within: crumb.value });
    }
  });

  vsir.openPlace = openPlace;
  vsir.offerCallbacks("places", { clicked });
})();
