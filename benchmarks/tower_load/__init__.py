"""One tower under a fleet's load, beside a bare FastAPI relay."""
