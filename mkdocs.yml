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
      - how-to/formulas.md
      - how-to/stress-profiles.md
      - how-to/flaw-shapes.md
      - how-to/profile-files.md
      - how-to/flaw-lists.md
      - how-to/critical.md
      - how-to/growth.md
      - how-to/growth-laws.md
      - how-to/whole-life.md
      - how-to/growth-accuracy.md
      - how-to/thermal-shock.md
      - how-to/new-radius.md
      - how-to/extending-a-range.md
      - how-to/studies.md
      - how-to/solving.md
      - how-to/scikit-fem.md
      - how-to/cluster.md
  - Methods:
      - theory/theory.md
      - theory/weight-functions.md
      - theory/families.md
      - theory/convex.md
      - theory/wf-speed.md
      - reference/published.md
      - reference/extending.md
      - theory/t-stress.md
      - theory/fits.md
      - theory/atlas.md
  - Trust:
      - theory/verification.md
      - theory/audit.md
      - reference/limits.md
      - speed.md
  - Reference:
      - reference/file-formats.md
      - python.md
      - architecture.md
      - reference/licences.md
