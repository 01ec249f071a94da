site_name: lifelines-ext
strict: true
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
extra_css: [style.css]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            merge_init_into_class: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - index.md
  - fitters.md
  - reading.md
  - questions.md
  - survival.md
  - choosing.md
  - from-lifelines.md
  - command.md
  - simulation.md
  - methods.md
  - studies.md
  - accuracy.md
  - speed.md
  - limits.md
  - architecture.md
  - api.md
