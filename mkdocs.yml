# The manual as a site. Read it with `uv run --group docs mkdocs serve`.
site_name: tailloss
site_description: Tail risk of bond portfolios, with a replication of five papers on it
site_dir: build/site
use_directory_urls: false  # so that links also work in a copy that is opened from disk
strict: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

exclude_docs: |
  /site/*
  !/site/style.css
not_in_nav: /repository/
hooks: [docs/site/hooks.py]
watch: [src]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
extra_css: [site/style.css]

markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            group_by_category: false
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Start: index.md
  - For the researcher:
      - next-paper.md
      - findings.md
      - method.md
      - stand-in.md
      - errata.md
      - history.md
      - gallery.md
      - outputs.md
  - For the analyst:
      - tutorial.md
      - own-data.md
      - market-value.md
      - committee.md
  - Reference:
      - running.md
      - commands.md
      - config.md
      - The library: api.md
      - reference.md
      - glossary.md
      - Changelog: repository/CHANGELOG.md
  - How it works:
      - engines.md
      - exact.md
      - simulation.md
      - workflow.md
      - architecture.md
      - testing.md
