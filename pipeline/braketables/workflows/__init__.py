"""The pipeline itself: `extract`, `add`, `build` and `diff`, each a short run through the parts below."""
