site_name: olgagents
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
use_directory_urls: false  # so that the built site also works from the disk
hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - tables
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: { warn_missing_types: false }
            heading_level: 3
            members_order: source
            filters: ["!^_"]
            show_root_heading: true
            show_root_full_path: false
            show_bases: false
            show_source: false
            separate_signature: true
            merge_init_into_class: true
nav:
  - index.md
  - Using it:
      - tutorial.md
      - own-households.md
      - testing.md
      - formats.md
      - history.md
      - data.md
      - profiles.md
      - dashboard.md
      - sweeps.md
      - calibration.md
      - estimation.md
  - The models:
      - lifecycle.md
      - demography.md
      - crash-risk.md
      - welfare.md
      - policy.md
      - existence.md
      - sunspot.md
      - stochastic-growth.md
      - stock-bubble.md
  - How far to trust it:
      - limits.md
      - replication.md
      - replication-larin.md
      - replication-kollmann.md
      - replication-kollmann-cells.md
      - replication-stock-bubble.md
      - performance.md
  - Reference:
      - parameters.md
      - commands.md
      - api.md
      - architecture.md
      - adding-a-model.md
