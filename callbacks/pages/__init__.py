"""One module a page: what it draws and says for a link."""
