"""Numbers, results, files and TOML, which every other part uses. This package is internal."""
