// Sphinx fetches each page that a search finds, to show an excerpt. Browsers refuse that for
// files on disk, so on the search page it gets the texts that were saved with the site.
window.fetch = async (address) => new Response(PAGE_TEXTS[address.replace(/^\.\//, "")] ?? "");
