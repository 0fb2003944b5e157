// A button with data-copy="ID" copies that element's text, and says in #ID-copied how it went.
document.addEventListener("click", async (event) => {
  const id = event.target.closest("[data-copy]")?.dataset.copy;
  if (!id) return;
  const source = document.getElementById(id);
  let copied = true;
  try {
    await navigator.clipboard.writeText(source.textContent.trim());
  } catch {
    // There is no navigator.clipboard over plain HTTP, which a closed network may use.
    getSelection().selectAllChildren(source);
    copied = document.execCommand("copy");
  }
  document.getElementById(`${id}-copied`).textContent = copied ? "Copied." : "It is selected: copy it by hand.";
});
