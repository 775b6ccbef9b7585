"""`cyclodyn open`: a page in the browser, and the server on this computer that runs its scenario."""
