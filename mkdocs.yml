# The manual as a site: pip install '.[docs]' && mkdocs build. Then open site/index.html.
site_name: zonation
site_description: Harvest scheduling and reserve zoning for forests
strict: true

exclude_docs: |
  /hooks/
not_in_nav: |
  /repository/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
watch: [README.md, zonation]

theme:
  name: material
  font: false  # the site needs no network
  icon:
    logo: material/forest
  palette:
    primary: teal
    accent: teal
  features:
    - content.code.copy
    - navigation.footer
    - navigation.indexes
    - navigation.sections
    - navigation.tabs
    - toc.follow
extra_css: [assets/manual.css]

extra:
  generator: false
  polyfills: [assets/iframe-worker.js]  # under this name, the offline plugin fetches no script of its own
  run_notebooks: !ENV [RUN_NOTEBOOKS, true]  # RUN_NOTEBOOKS=false is quicker, while you edit other pages

markdown_extensions:
  - attr_list
  - pymdownx.arithmatex:
      generic: true
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # the same anchors as GitHub's

hooks:
  - docs/hooks/rare_collections.py
  - docs/hooks/home_page.py
  - docs/hooks/notebook_pages.py
  - docs/hooks/linked_files.py
  - docs/hooks/name_reference.py
  - docs/hooks/command_reference.py
  - docs/hooks/key_reference.py
  - docs/hooks/formulas.py

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/hooks/docstring_lists.py, docs/hooks/default_values.py]
            docstring_style: null
            filters: []
            heading_level: 3
            inherited_members: true
            line_length: 88
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_overloads: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - Home: index.md
  - Tutorials:
      - your-forest.md
      - your-table.md
      - trade-offs.md
      - roads-and-mills.md
      - what-if.md
  - How-to:
      - For planners:
          - regimes.md
          - timber-supply.md
          - reserves.md
          - roads.md
          - scenarios.md
          - next-year.md
          - choosing.md
          - report.md
          - schedules.md
          - fvs.md
          - heureka.md
          - marxan.md
          - windows.md
      - For researchers:
          - own-goals.md
          - algorithms.md
          - operators.md
          - comparing.md
          - suite.md
  - Gallery:
      - gallery/README.md
      - gallery/thesis.md
      - gallery/trade-offs.md
      - gallery/own-algorithm.md
      - gallery/own-goal.md
      - gallery/experiment.md
      - Files to copy:
          - Problem files: repository/problems.md
          - Plug-ins: repository/algorithms.md
  - Reference:
      - python.md
      - python-names.md
      - commands.md
      - problem-file.md
      - problem-keys.md
      - files.md
      - model.md
      - pymoo-algorithms.md
      - glossary.md
  - Background:
      - thesis.md
      - benchmarks.md
      - architecture.md
