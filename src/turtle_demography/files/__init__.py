"""Text and YAML files, whatever their encoding. Light to import; the readers build on it."""
