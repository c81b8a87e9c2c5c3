# The manual is built by Zensical, which reads this file: `make docs`.
site_name: femref
use_directory_urls: false
exclude_docs: |
  theme/*.py
  __pycache__/
theme:
  variant: classic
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
  - docs.theme.mathml:MathML
  - toc:
      permalink: true
validation:
  invalid_links: true
  invalid_link_anchors: true
plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_source: false
            show_if_no_docstring: true
            inherited_members: true
            filters: ["!^_"]
            separate_signature: true
            show_attribute_values: false
            docstring_options:
              warn_missing_types: false
nav:
  - The first result: index.md
  - Tutorials:
      - tutorials/her-chang.md
      - tutorials/pipeline.md
      - tutorials/girth-weld.md
      - tutorials/elbow.md
  - How to:
      - how-to/formulas.md
      - how-to/formulas-bodies.md
      - how-to/new-radius.md
      - how-to/extending-a-range.md
      - how-to/studies.md
      - how-to/parameter-studies.md
      - how-to/fitting.md
      - how-to/cluster.md
      - how-to/solving.md
      - how-to/own-part.md
      - how-to/meshes.md
      - how-to/comparing.md
      - how-to/papers.md
      - how-to/scikit-fem.md
      - how-to/stress-profiles.md
      - how-to/profile-files.md
      - how-to/stress-fields.md
      - how-to/flaw-shapes.md
      - how-to/measured-fronts.md
      - how-to/part-cases.md
      - how-to/flaw-lists.md
      - how-to/assessment.md
      - how-to/inspection.md
      - how-to/critical.md
      - how-to/growth.md
      - how-to/free-front.md
      - how-to/leaks.md
      - how-to/thermal-shock.md
      - how-to/shock-margin.md
      - how-to/cladding.md
      - how-to/records.md
  - Reference:
      - reference/cracks.md
      - reference/walls.md
      - reference/bodies.md
      - reference/limits.md
      - reference/loads.md
      - reference/units.md
      - reference/results.md
      - reference/assessment-results.md
      - reference/inspection-lists.md
      - reference/tables.md
      - reference/stress-files.md
      - reference/job-files.md
      - reference/growth-laws.md
      - reference/model-files.md
      - reference/study-files.md
      - reference/study-folders.md
      - reference/fit-files.md
      - reference/file-formats.md
      - reference/published.md
      - python.md
      - architecture.md
      - reference/licences.md
  - Theory:
      - theory/theory.md
      - theory/method.md
      - theory/general-mesher.md
      - theory/general-speed.md
      - theory/extracting-k.md
      - theory/free-surface.md
      - theory/weight-functions.md
      - theory/families.md
      - theory/convex.md
      - theory/t-stress.md
      - theory/fits.md
      - theory/front-formulas.md
      - theory/atlas.md
      - theory/atlas-series.md
      - theory/extrapolation.md
      - theory/atlas-method.md
      - theory/atlas-regression.md
      - theory/atlas-corrections.md
      - theory/atlas-length.md
      - theory/atlas-t-stress.md
      - theory/assessment.md
      - theory/growth-model.md
      - theory/free-front.md
      - theory/searches.md
      - theory/verification.md
      - theory/audit-papers.md
      - theory/audit.md
      - theory/audit-surface.md
      - theory/audit-through.md
      - theory/audit-t-stress.md
      - speed.md
