site_name: Hatstand
site_description: Whether the conclusion of a regression holds, and which observations drive it.
site_dir: build/site
use_directory_urls: false
exclude_docs: /tools/
watch: [README.md, CONTRIBUTING.md]

# docs/tools/website.py adds the README, CONTRIBUTING.md and the pages under api.
hooks: [docs/tools/website.py]
nav:
  - Start:
      - Overview: index.md
      - install.md
      - limits.md
  - Tutorials:
      - tutorials/panel.md
      - tutorials/first-course.md
  - Tasks:
      - tasks/summary.md
      - tasks/stability.md
      - tasks/several-rows.md
      - tasks/panels.md
      - tasks/instruments.md
      - tasks/glm.md
      - tasks/own-fit.md
      - tasks/reporting.md
  - Reference:
      - reference/front-ends.md
      - reference/measures.md
      - reference/r.md
      - reference/python.md
      - reference/command-line.md
      - reference/files.md
      - reference/java.md
      - reference/flat-api.md
      - reference/spark.md
      - API:
          - api/r.md
          - api/python.md
          - api/command-line.md
          - Javadoc: api/java/index.html
  - Internals:
      - internals/methods.md
      - internals/accuracy.md
      - internals/testing.md
      - internals/speed.md
      - internals/architecture.md
      - CONTRIBUTING.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # The site loads nothing from elsewhere.
  palette: { primary: blue grey, accent: deep orange }
  features: [content.code.copy, content.tabs.link, navigation.footer, navigation.sections]
extra_css: [site.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.tabbed: { alternate_style: true }
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python-package/src]
          options:
            inherited_members: true
            preload_modules: [hatstand_launcher]
            members_order: source
            separate_signature: true
            show_bases: false
            show_source: false
            docstring_section_style: list
            filters: ["!^_"]
