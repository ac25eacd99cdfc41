// The Signals page: choosing a row, and taking up a suggested rule. callbacks/pages/signals.py draws both.
(() => {
  /** Whether each row is the chosen one. That is the first, unless the link names another. */
  function mark(_search, keys) {
    const chosen = Math.max(keys.indexOf(new URLSearchParams(location.search).get("signal")), 0);
    return keys.map((_key, row) => String(row === chosen));
  }

  // Enter and the space bar on a row's button arrive here as clicks too.
  document.addEventListener("click", ({ target }) => {
    const row = target.closest("#signals-table tbody tr");
    if (row) {
      vsir.go({ changes: { signal: row.querySelector("button").value } });
      // On a narrow screen the chart lies below the table.
      const chart = document.getElementById("signal-chart");
      if (chart.getBoundingClientRect().top > row.closest(".card").getBoundingClientRect().bottom) {
        chart.closest(".card").scrollIntoView({ block: "nearest" });
      }
    }
    const suggestion = target.closest("#signals-suggestions button");
    if (suggestion) {
      vsir.go({ changes: { [suggestion.name]: suggestion.value } });
    }
  });

  vsir.offerCallbacks("signals", { mark });
})();
