site_name: olgagents
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
use_directory_urls: false  # so that the built site also works from the disk
exclude_docs: |
  reference.py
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
nav:
  - index.md
  - tutorial.md
  - The life-cycle economy:
      - lifecycle.md
      - demography.md
      - tables-by-age.md
      - crash-risk.md
      - own-households.md
      - testing.md
      - policy.md
      - government.md
      - credit.md
      - history.md
      - forecast.md
      - dashboard.md
  - With any model:
      - formats.md
      - export.md
      - data.md
      - sweeps.md
      - calibration.md
  - The other models:
      - sunspot.md
      - stochastic-growth.md
      - stock-bubble.md
      - estimation.md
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
      - columns.md
      - api.md
      - architecture.md
      - adding-a-model.md
