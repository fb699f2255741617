site_name: hpeval
strict: true
use_directory_urls: false
hooks: [scripts/site_pages.py]
validation:
  anchors: warn
  unrecognized_links: warn

theme:
  name: material
  font: false  # The site loads nothing from other hosts.
  features: [navigation.sections, search.highlight]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: null
            extensions: [scripts/site_pages.py:Examples]
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            merge_init_into_class: true
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

# A page that is not listed here goes under "More".
nav:
  - Start: index.md
  - upgrading.md
  - Python:
      - library.md
      - reference.md
  - Digits:
      - digits.md
      - pasting.md
      - constants.md
      - series.md
      - integrals.md
      - functions.md
      - equations.md
      - sequences.md
      - asymptotics.md
  - Exact algebra:
      - sums.md
      - operators.md
      - ideals.md
  - Large runs:
      - blocks.md
      - clusters.md
      - cluster/README.md
      - performance.md
      - limits.md
  - Why it is right:
      - rigour.md
      - bounds.md
      - verification.md
  - The code:
      - architecture.md
      - kernel.md
      - tests/published/README.md
