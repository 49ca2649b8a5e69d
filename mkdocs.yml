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
  - presets.md
  - The life-cycle economy:
      - lifecycle.md
      - demography.md
      - credit.md
      - government.md
      - policy.md
      - crash-risk.md
      - own-households.md
      - history.md
      - forecast.md
      - dashboard.md
  - With any model:
      - formats.md
      - data.md
      - sweeps.md
      - calibration.md
  - The other models:
      - sunspot.md
      - log-linear.md
      - estimation.md
  - How far to trust it:
      - limits.md
      - replication.md
      - performance.md
  - Reference:
      - parameters.md
      - commands.md
      - columns.md
      - api.md
      - architecture.md
      - adding-a-model.md
