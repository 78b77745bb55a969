# `--config key=value` overrides these. All settings: docs/reference/studies.md.
study: demo       # a name under config/studies, a folder of studies, or a file
results: results
