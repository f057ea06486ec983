# The project's own linters, at the versions that CI uses.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, fortitude, mypy and generated files
        entry: make lint
        language: system
        pass_filenames: false
