// The grid's script is 2 MB, and no first screen needs it. So hosting/scripts.py leaves it out of the document, and
// this component stands in for the grid: an empty box until it is on a page's open tab and the charts are drawn.
(() => {
  const address = document.getElementById("grid-script")?.value;
  if (!address) {
    return;
  }
  // A page that never falls idle gets its grid after this long.
  const LONGEST_WAIT_MS = 2000;
  const standIn = { AgGrid: LateGrid };
  let Grid = null;
  let loading = null;

  function loadScript(resolve, reject) {
    const script = document.createElement("script");
    script.src = address;
    script.onload = () => {
      Grid = window.dash_ag_grid.AgGrid;
      // Dash would build every grid anew if it found another component under that name.
      window.dash_ag_grid = { ...window.dash_ag_grid, ...standIn };
      resolve();
    };
    script.onerror = () => {
      loading = null;
      reject();
    };
    document.body.append(script);
  }

  function loadWhenIdle() {
    // Safari has no requestIdleCallback.
    const whenIdle = window.requestIdleCallback ?? ((start) => setTimeout(start));
    loading ??= vsir.watchedLoad(
      new Promise((resolve, reject) => whenIdle(() => loadScript(resolve, reject), { timeout: LONGEST_WAIT_MS })),
    );
    return loading;
  }

  function LateGrid(props) {
    const [isLoaded, setLoaded] = React.useState(Grid !== null);
    const box = React.useRef(null);
    const { rowData } = props;

    React.useEffect(() => {
      if (isLoaded || !rowData?.length) {
        return undefined;
      }
      // A box in a closed tab has no width.
      const observer = new ResizeObserver(([{ contentRect }]) => {
        if (contentRect.width > 0) {
          // After a failure the page is drawn again, and its new rows lead here once more.
          loadWhenIdle().then(
            () => setLoaded(true),
            () => {},
          );
        }
      });
      observer.observe(box.current);
      return () => observer.disconnect();
    }, [isLoaded, rowData]);

    // The grid fetches a second script by itself. The page counts as busy until that has drawn it, or it is gone.
    React.useEffect(() => {
      if (!isLoaded) {
        return undefined;
      }
      let endWait;
      vsir.watchedLoad(
        new Promise((resolve) => {
          endWait = resolve;
        }),
      );
      window.dash_ag_grid.getApiAsync(props.id).then(endWait, endWait);
      return endWait;
    }, [isLoaded, props.id]);

    if (isLoaded) {
      return React.createElement(Grid, props);
    }
    // It is not empty, or the stylesheet would hide it.
    return React.createElement("div", { ref: box, id: props.id, className: props.className, style: props.style }, " ");
  }

  // The grid wants to be told why it is drawn.
  LateGrid.dashRenderType = true;
  window.dash_ag_grid = standIn;
})();
