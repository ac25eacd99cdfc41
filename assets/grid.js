// How the status table draws two of its cells, and opens a region. layouts/overview.py names these functions.
(() => {
  const SPARKLINE_WIDTH_PX = 70;
  const SPARKLINE_HEIGHT_PX = 26;
  // R = 0 lies this far from the top, and R = 1 in the middle, where the stylesheet draws a line.
  const SPARKLINE_ZERO_PX = 24;
  const SPARKLINE_PX_PER_UNIT = 11;
  const SPARKLINE_MAX_R = 2;

  /** A click or Enter opens the row's region. */
  function openRegion({ event, data }) {
    const isClick = event.key === undefined;
    if (isClick || event.key === "Enter") {
      vsir.openPlace(data.region);
    }
  }

  function Verdict({ value, data }) {
    const { fill, ink, mark } = data.pill;
    const style = { background: fill, color: ink };
    return React.createElement("span", { className: "pill", style }, `${mark} ${value}`);
  }

  /** An SVG path through the daily values of R, with a gap where one is missing. */
  function sparklinePath(dailyR) {
    let path = "";
    for (const [day, r] of dailyR.entries()) {
      if (r == null) {
        continue;
      }
      const command = dailyR[day - 1] == null ? "M" : "L";
      const x = (SPARKLINE_WIDTH_PX * day) / dailyR.length;
      const y = SPARKLINE_ZERO_PX - SPARKLINE_PX_PER_UNIT * Math.min(r, SPARKLINE_MAX_R);
      path += `${command}${x},${y}`;
    }
    return path;
  }

  function Sparkline({ value }) {
    const attributes = {
      width: SPARKLINE_WIDTH_PX,
      height: SPARKLINE_HEIGHT_PX,
      className: "spark",
      role: "img",
      "aria-label": "R over the last four weeks, against a line at 1",
    };
    return React.createElement("svg", attributes, React.createElement("path", { d: sparklinePath(value) }));
  }

  window.dashAgGridFunctions = { openRegion };
  window.dashAgGridComponentFunctions = { Verdict, Sparkline };
})();
