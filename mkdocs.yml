site_name: femref
use_directory_urls: false
hooks: [docs/theme/mathml.py]
exclude_docs: theme/*.py
theme:
  name: material
  font: false
  palette:
    primary: blue grey
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
extra:
  generator: false
  polyfills: [theme/iframe-worker.js]
extra_css: [theme/manual.css]
markdown_extensions:
  - attr_list
  - pymdownx.superfences
  - pymdownx.arithmatex:
      generic: true
      inline_syntax: [dollar]
      block_syntax: [dollar]
  - toc:
      permalink: true
validation:
  anchors: warn
  omitted_files: warn
plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_source: false
            docstring_options:
              warn_missing_types: false
nav:
  - The first result: index.md
  - Jobs:
      - formulas.md
      - stress-profiles.md
      - flaw-shapes.md
      - profile-files.md
      - flaw-lists.md
      - critical.md
      - growth.md
      - thermal-shock.md
      - new-radius.md
      - extending-a-range.md
      - studies.md
      - solving.md
      - scikit-fem.md
      - cluster.md
  - Methods:
      - theory.md
      - weight-functions.md
      - t-stress.md
      - fits.md
      - atlas.md
  - Trust:
      - verification.md
      - audit.md
      - limits.md
      - speed.md
  - Reference:
      - file-formats.md
      - python.md
      - architecture.md
      - licences.md
