// Follow the theme that was chosen in Airflow's UI. Without a choice, the browser's own applies.
function followTheme() {
  let theme = null;
  try {
    theme = localStorage.getItem("theme");
  } catch {
    // A file may have no storage.
  }
  document.documentElement.style.colorScheme = theme === "dark" || theme === "light" ? theme : "";
  dispatchEvent(new Event("themed"));
}
followTheme();
addEventListener("storage", followTheme);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", followTheme);

// In Airflow's menu this page is a frame. A link to one of Airflow's own pages is the outer page's to follow.
addEventListener("click", (event) => {
  const link = event.target.closest("a.airflow");
  if (link && frameElement && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    Object.assign(parent.document.createElement("a"), { href: link.href }).click();
  }
});

// A live page is loaded again each minute, unless it is being read closely.
setInterval(() => {
  const busy = document.hidden || document.querySelector(":popover-open, details[open]");
  if (document.querySelector("[data-live]") && !busy) location.reload();
}, 60_000);
