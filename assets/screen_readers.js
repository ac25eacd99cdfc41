// Dash's controls fall short for screen readers and the keyboard, so they are mended whenever the page changes.
(() => {
  function inFields(selector) {
    return document.querySelectorAll(`.field ${selector}`);
  }

  function mendControls() {
    // A slider's thumb has no name, so it takes that of its field.
    for (const thumb of inFields("[role=slider]:not([aria-label])")) {
      thumb.ariaLabel = thumb.closest("[role=group]").ariaLabel;
    }
    for (const datePicker of inFields("div[aria-haspopup]:not([role])")) {
      datePicker.role = "combobox";
    }
    for (const clearButton of inFields("a[aria-label]:not([role])")) {
      clearButton.role = "button";
    }
    // Tab stops at a dropdown's hidden input, and passes over the button that opens it.
    for (const hiddenInput of inFields("input[aria-hidden]:not([tabindex='-1'])")) {
      hiddenInput.tabIndex = -1;
    }
    for (const dropdownButton of inFields("button[aria-haspopup][tabindex='-1']")) {
      dropdownButton.tabIndex = 0;
    }
  }

  /** The arrow keys, Home and End open another tab, as in any bar of tabs. */
  function moveBetweenTabs(event) {
    if (event.target.role !== "tab" || event.altKey) {
      return;
    }
    const tabs = [...event.target.parentElement.querySelectorAll("[role=tab]:not([hidden])")];
    const current = tabs.indexOf(event.target);
    const wanted = { ArrowLeft: current - 1, ArrowRight: (current + 1) % tabs.length, Home: 0, End: -1 }[event.key];
    if (wanted !== undefined) {
      event.preventDefault();
      tabs.at(wanted).focus();
      tabs.at(wanted).click();
    }
  }

  document.addEventListener("keydown", moveBetweenTabs);
  new MutationObserver(mendControls).observe(document.body, { childList: true, subtree: true });
})();
